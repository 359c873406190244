# For `stillmap explore`: a robot with iRotate's sensors stands in a house of about 180 square metres.
version: 1
duration: 600 s
world: {kind: house}
robots:
  robot:
    kind: omni
    max_speed: 1 m/s
    drive: {mode: hold}
    sensors:
      camera:
        kind: camera
        rate: 10 Hz
        size: [320, 180]
        intrinsics: [231, 231, 159.5, 89.5]  # 69.4 degrees across.
        range: [0.2 m, 4 m]
        position: [0.05 m, 0, 1.1 m]  # Above tables, or it could not map their tops.
        angles: [0, 15 deg, 0]
        noise: 0.007
      scanner:
        kind: lidar_2d
        rate: 10 Hz
        beams: 360
        azimuth: [-180 deg, 180 deg]
        range: [0.1 m, 12 m]
        position: [0, 0, 0.25 m]
      odometry: {kind: odometry}
      imu: {kind: imu, rate: 200 Hz, position: [0, 0, 0.15 m]}
      head_imu: {kind: imu, rate: 200 Hz, position: [0, 0, 1.1 m], on_head: true}
