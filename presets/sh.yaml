# GRADE's SH: as s, in an office, with roll and pitch locked.
version: 1
base: s
world: {kind: office}
robots:
  drone:
    kind: level_drone
    drive: {speed: 0.43 m/s, climb_rate: 0.047 m/s, turn_rate: 0.43 rad/s}
