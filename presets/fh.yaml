# GRADE's FH: a slow, level drone turns among people and flying objects that fill a third of its view.
version: 1
base: f
world: {kind: office}
groups:
  standing: {count: [12, 16]}
  flying: {count: 20}
coverage: {frames: 100%, cover: 34%}
robots:
  drone:
    kind: level_drone
    drive: {speed: 0.135 m/s, climb_rate: 0.014 m/s, turn_rate: 0.445 rad/s}
