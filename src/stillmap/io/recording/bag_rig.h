#pragma once

#include "stillmap/io/calibration/ros_rig.h"
#include "stillmap/io/recording/camera_topics.h"
#include "stillmap/io/recording/source_list.h"

namespace stillmap {

// Where a bag's CameraInfo and TF put its sensors, as seen from the camera that was chosen. A
// LiDAR's topic may take the place of the images.
class BagRig {
 public:
  BagRig(std::shared_ptr<const BagContents> bag, CameraTopics cameras,
         const Readings& readings = {})
      : bag_(std::move(bag)), cameras_(std::move(cameras)), readings_(readings) {}

  // Nothing unless TF fixes that topic's `frame` to the camera.
  std::optional<Pose> CameraFrom(const Topic& other, const std::string& frame) const;

  // Nothing unless TF fixes the camera to a base_link.
  std::optional<Base> FindBase() const;

  // Of several, only those can be meant whose extrinsics are known, and first the camera's own.
  std::vector<const Topic*> WithExtrinsics(std::vector<const Topic*> topics) const;

  // Adds the right or the depth camera, which needs its topic, unless the calibration has one.
  void Complete(CameraKind kind, Calibration& calibration) const;

 private:
  RosSensor SensorOf(const Topic& topic) const;
  RosRig Anchored() const { return {bag_->transforms(), SensorOf(*cameras_.image), readings_}; }

  std::shared_ptr<const BagContents> bag_;
  CameraTopics cameras_;
  Readings readings_;
};

}  // namespace stillmap
