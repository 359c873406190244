# A camera like a hand-held one moves slowly through a hall, among ten people who walk past it.
version: 1
duration: 30 s
world: {kind: hall}
groups:
  people: {kind: walkers, count: 10, pause: [0 s, 2 s]}
coverage: {frames: 100%, cover: 28%}
robots:
  drone:
    kind: drone
    drive: {speed: 0.25 m/s, climb_rate: 0.03 m/s, tilt_rate: 0.03 rad/s, turn_rate: 0.2 rad/s}
    sensors:
      camera: {kind: camera, angles: [0, 8 deg, 0], intrinsics: [525, 525, 319.5, 239.5]}
      imu: {kind: imu}
