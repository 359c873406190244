# A small rover drives a 50 m loop round a well lit hall full of exhibits.
version: 1
duration: 128 s
world: {kind: hall}
robots:
  rover:
    kind: differential
    max_turn_rate: 0.8 rad/s
    drive: {mode: loop, speed: 0.4 m/s, turn_rate: 0.7 rad/s}
    sensors:
      camera:
        kind: camera
        position: [0.2 m, 0, 0.25 m]
        size: [540, 540]
        intrinsics: [477.225, 477.225, 270.5, 270.5]
        range: [0.05 m, 10 m]
        baseline: 0.07 m
        noise: 0.007
      imu: {kind: imu, rate: 200 Hz, position: [0, 0, 0.13 m]}
      odometry: {kind: odometry}
      scanner: {kind: lidar_2d, position: [0.15 m, 0, 0.32 m]}
