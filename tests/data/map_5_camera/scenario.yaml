version: 1
seed: 4
duration: 2 s
world: {kind: office}
robots:
  bot:
    kind: differential
    drive: {mode: tour, speed: 0.6 m/s}
    sensors:
      camera: {kind: camera, rate: 10 Hz, size: [128, 96], intrinsics: [92, 92, 63.5, 47.5], position: [0.2 m, 0, 0.8 m], angles: [0, 10 deg, 0]}
      imu: {kind: imu, rate: 200 Hz}
