# As ideal, behind a second rover that keeps 1 to 3 m ahead at 0.2 to 0.8 m/s.
version: 1
base: ideal
robots:
  leader:
    kind: differential
    max_speed: 0.8 m/s
    max_turn_rate: 2 rad/s
    drive: {mode: lead, speed: 0.4 m/s, turn_rate: 0.7 rad/s}
