# For a RealSense with aligned depth. `stillmap ros --help` lists all parameters.
/**:
  ros__parameters:
    image_topic: /camera/camera/color/image_raw
    depth_topic: /camera/camera/aligned_depth_to_color/image_raw
    save_path: map.stillmap
