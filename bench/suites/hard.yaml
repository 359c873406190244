# Every real recording of a camera or a 3D LiDAR, from five start frames. STILLMAP_DATA is their folder.
version: 1
starts: [0, 1, 2, 3, 4]
methods:
  Stillmap:
recordings:
  drone: {path: "${STILLMAP_DATA}/drone_floor_mono", frames: "250:"}
  kitti-00: {path: "${STILLMAP_DATA}/kitti_00_small_mono"}
  office: {path: "${STILLMAP_DATA}/office_loop_mono"}
  cabinet: {path: "${STILLMAP_DATA}/tum_fr3_cabinet_sparse"}
  kitti-06-stride-3: {path: "${STILLMAP_DATA}/kitti_06_stereo", stride: 3}
  campus: {path: "${STILLMAP_DATA}/avia_campus"}
  building: {path: "${STILLMAP_DATA}/avia_building"}
  corridor: {path: "${STILLMAP_DATA}/vlp16_corridor"}
  room: {path: "${STILLMAP_DATA}/rs16_room"}
  crowd: {path: "${STILLMAP_DATA}/rgbd_bonn_crowd"}
  rpy: {path: "${STILLMAP_DATA}/rgbd_dataset_freiburg1_rpy"}
  kitti-06: {path: "${STILLMAP_DATA}/kitti_06_stereo"}
  kitti-raw: {path: "${STILLMAP_DATA}/kitti_0005_raw", sensors: stereo}
  kitti-0005: {path: "${STILLMAP_DATA}/kitti_0005_lidar"}
  mh01: {path: "${STILLMAP_DATA}/euroc_mh01_stereo"}
  mh05: {path: "${STILLMAP_DATA}/euroc_mh05_mono"}
conditions:
  as recorded:
  half size: {resolution: 0.5, recordings: [crowd, rpy, kitti-06]}
