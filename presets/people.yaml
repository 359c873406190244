# For `stillmap sim dataset`: people indoors and out, from near by, from above and from a robot.
version: 1
duration: 20 s
groups:
  crowd: &crowd
    kind: herd
    class: person
    count: [4, 14]
    spread: [4 m, 14 m]
    scale: [0.9, 1.05]
    clips: [walk, walk, walk, walk, idle, idle, idle, carry, hold, wave, stretch]
  second_crowd: *crowd
  walkers: {count: [1, 3], carrying: 0.7}
  things: {kind: objects, count: [2, 10]}
look: {daylight: random, materials: random, change_every: 0.5 s}
render: {auto_exposure: on}
robots:
  robot:
    kind: drone
    sensors:
      camera:
        kind: camera
        size: [480, 360]
        intrinsics: [380, 380, 239.5, 179.5]
        depth: off
        exposure: 0.02 s
        readout: 0.015 s
dataset:
  classes: [person]
  worlds: [street, hall, savanna, street, office, street, cafe]
  images_per_world: 40
  blurred: 10%
  views:
    robot: {mode: robot, weight: 0.5}
    near: {distance: [1.5 m, 7 m], elevation: [-10 deg, 25 deg], field: [45 deg, 80 deg], weight: 2}
    above: {distance: [5 m, 30 m], elevation: [3 deg, 40 deg], field: [18 deg, 55 deg], weight: 3}
