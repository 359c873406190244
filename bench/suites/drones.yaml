# The drone's presets, by GRADE's protocol. The recordings take about 25 GB.
version: 1
seeds: [101]  # The defaults were tuned on 1 to 3.
methods:
  rgbd: {sensors: rgbd, dense: on}
  rgbd-imu: {sensors: [rgbd, imu], recordings: [wo, woh], conditions: [clean, noisy]}
recordings:
  s: {scenario: {base: s, truth: &poses {masks: off, boxes: off}}}
  sh: {scenario: {base: sh, truth: *poses}}
  d: {scenario: {base: d, truth: *poses}}
  dh: {scenario: {base: dh, truth: *poses}}
  f: {scenario: {base: f, truth: *poses}}
  fh: {scenario: {base: fh, truth: *poses}}
  wo: {scenario: {base: wo, truth: *poses}}
  woh: {scenario: {base: woh, truth: *poses}}
conditions:
  clean: {max_depth: 3.5 m}
  noisy: {max_depth: 3.5 m, noise: on}
  still: {max_depth: 3.5 m, movers: off, recordings: [d, dh, f, fh, wo, woh]}
