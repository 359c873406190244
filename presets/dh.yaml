# GRADE's DH: as d, in an office, with roll and pitch locked.
version: 1
base: d
world: {kind: office}
coverage: {frames: 53%, cover: 8.1%}
robots:
  drone:
    kind: level_drone
    drive: {speed: 0.34 m/s, climb_rate: 0.046 m/s, turn_rate: 0.48 rad/s}
