# For `stillmap locate`: a robot drives through a house, among people and in other light than its graph's.
version: 1
duration: 60 s
world: {kind: house}
groups:
  people: {kind: walkers, count: 3}
look: {lamps: random, daylight: random}
render: {auto_exposure: on}
robots:
  robot:
    kind: omni
    max_speed: 1 m/s
    drive: {speed: 0.5 m/s}
    sensors:
      camera:
        kind: camera
        rate: 2 Hz
        size: [640, 384]
        intrinsics: [320, 320, 319.5, 191.5]  # 90 degrees across, so that four views go all round.
        position: [0, 0, 1.1 m]
        noise: 0.007
