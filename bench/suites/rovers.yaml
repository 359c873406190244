# The rover's presets, with its left camera and depth alone. The recordings take about 20 GB.
version: 1
seeds: [101]  # The defaults were tuned on 1 to 3.
methods:
  rgbd: {sensors: rgbd}
  mono: {sensors: mono, conditions: [clean]}
recordings:
  ideal:
    scenario:
      base: ideal
      truth: &poses {masks: off, boxes: off}
      robots: &rgbd {rover: {sensors: {camera: {baseline: 0}, scanner: off}}}
  low-light: {scenario: {base: low-light, truth: *poses, robots: *rgbd}}
  low-texture: {scenario: {base: low-texture, truth: *poses, robots: *rgbd}}
  dynamic: {scenario: {base: dynamic, truth: *poses, robots: *rgbd}}
conditions:
  clean:
  noisy: {max_depth: 3.5 m, noise: on}
