# A 64-ring LiDAR drives once round a block of 520 m and a little further, in traffic both ways.
version: 1
duration: 92 s
world: {kind: street}
groups:
  cars: {kind: traffic, count: 30}
  people: {kind: walkers, count: 40}
robots:
  car:
    kind: differential
    max_speed: 10 m/s
    max_turn_rate: 2 rad/s
    drive: {mode: loop, speed: 8 m/s}
    sensors:
      lidar: {kind: lidar_3d, rings: 64, elevation: [-24.8 deg, 2 deg], position: [0, 0, 1.73]}
      imu: {kind: imu, position: [-0.1, 0, 0.3]}
      wheels: {kind: odometry}
