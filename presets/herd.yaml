# For `stillmap sim dataset`: zebras among a few horses, from the air, as in ZebraPose.
version: 1
duration: 20 s
world: {kind: savanna, hills: 3 m}
groups:
  zebras: {kind: herd, count: [2, 250], spread: [40 m, 120 m], scale: [0.4, 1]}
  horses: {kind: herd, class: horse, count: [0, 12], spread: [40 m, 120 m], scale: [0.6, 1.1]}
look: {materials: random, change_every: 0.5 s}
render: {auto_exposure: on}
robots:
  drone:
    kind: drone
    drive: {mode: hold}
    sensors:
      camera:
        kind: camera
        size: [1920, 1080]
        intrinsics: [1371, 1371, 959.5, 539.5]  # 70 degrees across.
        depth: off
dataset:
  classes: [zebra]
  images_per_world: 12
  crops: 30%
  hours: [5 h, 20 h]
  views:
    far: {mode: far}
    close: {mode: close}
