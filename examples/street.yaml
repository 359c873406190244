# A base with a camera and a 16-ring LiDAR drives round a street block, past people on foot.
version: 1
duration: 30 s
world: {kind: street}
look: {time_of_day: 15 h}
groups:
  people: {kind: walkers, count: 12}
coverage: {frames: 90%, cover: 3%}
robots:
  base:
    kind: omni
    max_speed: 2 m/s
    drive: {mode: loop, speed: 1.5 m/s}
    sensors:
      camera: {kind: camera, position: [0.1 m, 0, 0.8 m], range: [0.1 m, 60 m], baseline: 12 cm}
      lidar: {kind: lidar_3d, position: [0, 0, 1 m]}
      imu: {kind: imu}
      odometry: {kind: odometry}
