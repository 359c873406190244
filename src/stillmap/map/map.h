#pragma once

#include <map>
#include <memory>
#include <span>
#include <vector>

#include "stillmap/imaging/pyramid.h"
#include "stillmap/imaging/rgbd_image.h"
#include "stillmap/map/keyframe_graph.h"
#include "stillmap/map/landmarks.h"
#include "stillmap/map/map_object.h"
#include "stillmap/map/submap.h"
#include "stillmap/optim/readout.h"

namespace stillmap {

// These are only ever replaced, so copies of a map share them.
struct KeyframeImages {
  Pyramid pyramid;
  RgbdImage rgbd;
};

// What a camera saw from a keyframe.
struct KeyframeView {
  std::shared_ptr<const KeyframeImages> images{};
  StillLayer background{};
};

// The part of a camera's calibration that bundle adjustment estimates or relies on.
struct CameraEstimates {
  Readout readout{};
  CalibrationWarp warp{};  // Of this visit. It is not stored.
  Pose camera_from_imu{};  // For the keyframes' inertial states.
};

// All that is known of a place. Edits that span several parts are in map_edits.h.
struct Map {
  KeyframeGraph graph{};
  Landmarks landmarks{};
  // Each keyframe has an entry in the store of its sensor. Copies of a map share the submaps.
  std::map<KeyframeId, KeyframeView> views{};
  std::map<KeyframeId, std::shared_ptr<const Submap>> submaps{};
  std::vector<MapObject> objects{};
  CameraEstimates camera{};

  void SetSubmap(KeyframeId id, Submap submap) {
    submaps[id] = std::make_shared<const Submap>(std::move(submap));
  }
};

// In the world, by the mean of the keyframes' inertial states. Zero if none has one.
Eigen::Vector3d GravityOf(const Map& map, std::span<const KeyframeId> keyframes);

}  // namespace stillmap
