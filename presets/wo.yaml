# GRADE's WO: as f, more crowded, and the lens is covered once.
version: 1
base: f
groups:
  standing: {count: [9, 14]}
  blackout: {kind: blackout, start: 25 s, length: 1.5 s}
coverage: {frames: 98%, cover: 17.9%}
robots:
  drone:
    drive: {speed: 0.37 m/s, climb_rate: 0.103 m/s, tilt_rate: 0.22 rad/s, turn_rate: 0.42 rad/s}
