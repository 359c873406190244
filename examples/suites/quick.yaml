# Does the probability of motion help among people? It needs no data, and takes about two minutes.
version: 1
seeds: [1, 2]
methods:
  weighted:
  off: {motion: off}
recordings:
  crowd:
    scenario:
      base: crowd
      duration: 8 s
      robots: {drone: {sensors: {camera: {size: [320, 240], intrinsics: [262, 262, 159.5, 119.5]}}}}
    sensors: rgbd
conditions:
  clean:
  noisy: {noise: on, max_depth: 6 m}
  empty: {movers: off}
