# GRADE's S: a drone explores a home in which nothing moves.
version: 1
duration: 60 s
world: {kind: home}
robots:
  drone:
    kind: drone
    drive: {speed: 0.39 m/s, climb_rate: 0.115 m/s, tilt_rate: 0.22 rad/s, turn_rate: 0.44 rad/s}
    sensors:
      camera: {kind: camera, position: [0.1 m, 0, 0], angles: [0, 15 deg, 0]}
      imu: {kind: imu}
      camera_imu: {kind: imu, position: [0.1 m, 0, 0], angles: [0, 15 deg, 0], on_head: true}
      odometry: {kind: odometry}
