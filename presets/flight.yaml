# As tour, but a drone flies through a home.
version: 1
base: tour
world: {kind: home}
robots:
  robot:
    kind: drone
    sensors:
      camera: {position: [0, 0, 0]}
