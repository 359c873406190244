# GRADE's F: as d, with flying objects.
version: 1
base: d
groups:
  flying: {kind: flying, count: 10}
coverage: {frames: 69%, cover: 11.6%}
robots:
  drone:
    drive: {speed: 0.38 m/s, climb_rate: 0.139 m/s, tilt_rate: 0.19 rad/s, turn_rate: 0.44 rad/s}
