# The public recordings, beside the peers. STILLMAP_DATA is their folder. ORBSLAM3 and KISS_ICP are
# commands that take `RECORDING -o DIR`, and write trajectory.txt and summary.json there.
version: 1
repeats: 3
timeout: 600 s
yardstick: ../../build/bin/pipeline_bench --yardstick {recording}
methods:
  Stillmap:
  ORB-SLAM3:
    command: ${ORBSLAM3} {recording} -o {output}
    recordings: [crowd, rpy, kitti-06]
  KISS-ICP:
    command: ${KISS_ICP} {recording} -o {output}
    recordings: [kitti-0005]
recordings:
  crowd: {path: "${STILLMAP_DATA}/rgbd_bonn_crowd"}
  rpy: {path: "${STILLMAP_DATA}/rgbd_dataset_freiburg1_rpy"}
  kitti-06: {path: "${STILLMAP_DATA}/kitti_06_stereo"}
  mh01: {path: "${STILLMAP_DATA}/euroc_mh01_stereo", sensors: stereo}
  mh01-imu: {path: "${STILLMAP_DATA}/euroc_mh01_stereo", sensors: [stereo, imu]}
  mh05: {path: "${STILLMAP_DATA}/euroc_mh05_mono", sensors: mono}
  mh05-imu: {path: "${STILLMAP_DATA}/euroc_mh05_mono", sensors: [mono, imu]}
  kitti-0005: {path: "${STILLMAP_DATA}/kitti_0005_lidar"}
