# The two RGB-D recordings made harder. STILLMAP_DATA is their folder.
version: 1
methods:
  Defaults: {conditions: [half size, depth to 3.5 m]}
  From frame 300: {frames: "300:", recordings: [crowd], conditions: [as recorded]}
  From frame 620: {frames: "620:", recordings: [crowd], conditions: [as recorded]}
  Every third frame: {stride: 3, conditions: [as recorded]}
  Every third frame, by threshold: {stride: 3, motion: threshold, recordings: [crowd], conditions: [as recorded]}
  One camera: {sensors: mono, recordings: [crowd], conditions: [as recorded]}
recordings:
  crowd: {path: "${STILLMAP_DATA}/rgbd_bonn_crowd"}
  rpy: {path: "${STILLMAP_DATA}/rgbd_dataset_freiburg1_rpy"}
conditions:
  as recorded:
  half size: {resolution: 0.5}
  depth to 3.5 m: {max_depth: 3.5 m}
