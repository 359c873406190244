# GRADE's D: a drone explores a home with people in it.
version: 1
base: s
groups:
  standing: {kind: posed, count: [6, 12]}
  walking: {kind: walkers, count: 3}
coverage: {frames: 66%, cover: 10%}
robots:
  drone:
    drive: {speed: 0.43 m/s, climb_rate: 0.127 m/s, tilt_rate: 0.28 rad/s, turn_rate: 0.43 rad/s}
