# A rover with a 16-ring LiDAR drives once round a hall and a little further, among twelve people.
version: 1
duration: 66 s
world: {kind: hall}
groups:
  people: {kind: walkers, count: 12}
robots:
  rover:
    kind: differential
    max_speed: 1.5 m/s
    max_turn_rate: 1.5 rad/s
    drive: {mode: loop, speed: 1 m/s}
    sensors:
      lidar: {kind: lidar_3d, position: [0, 0, 0.6]}
      imu: {kind: imu, position: [-0.1, 0, 0.2]}
      wheels: {kind: odometry}
