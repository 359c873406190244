# For `stillmap follow`: someone leads the robot through a hall at 1 m/s, among five who mingle.
version: 1
base: house
duration: 60 s
world: {kind: hall}
groups:
  guide: {speed: 1 m/s, meets_robot: on, roam: onward, wait: 4 s, pause: [0, 1 s], stop: 52 s}
  others: {count: 5, roam: mingle}
robots:
  robot:
    max_speed: 1.4 m/s
    max_turn_rate: 2 rad/s
    sensors:
      camera:
        size: [480, 360]
        intrinsics: [346.6, 346.6, 239.5, 179.5]
        range: [0.2 m, 6 m]
        angles: [0, 0, 0]  # Level, to see a raised hand.
