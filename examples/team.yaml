# Two drones and a base share a home, under lamps and materials that change every ten seconds. The
# first drone has a second, large camera for annotations, with the same field of view.
version: 1
base: d
look: {lamps: random, daylight: random, materials: random, change_every: 10 s}
truth: {flow: true, normals: true}
robots:
  drone:
    sensors:
      large: {kind: camera, size: [1920, 1080], rate: 1 Hz, position: [0.1 m, 0, 0], angles: [0, 15 deg, 0]}
  second_drone:
    kind: level_drone
    sensors:
      camera: {kind: camera, rate: 10 Hz}
  base:
    kind: omni
    sensors:
      scanner: {kind: lidar_2d, position: [0, 0, 0.3 m]}
