# GRADE's WOH: as f, in an office, with roll and pitch locked, and the lens is covered once.
version: 1
base: f
world: {kind: office}
groups:
  blackout: {kind: blackout, start: 32 s, length: 1.5 s}
coverage: {frames: 66%, cover: 11.3%}
robots:
  drone:
    kind: level_drone
    drive: {speed: 0.41 m/s, climb_rate: 0.086 m/s, turn_rate: 0.435 rad/s}
