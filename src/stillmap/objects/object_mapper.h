#pragma once

#include "stillmap/objects/object_shape.h"
#include "stillmap/objects/object_sightings.h"

namespace stillmap {

// A tracked frame, with the objects that it shows.
struct ObjectFrame {
  Time time{};
  KeyframeId keyframe = 0;  // The one that its pose is tied to.
  Pose world_from_camera;
  const RgbdImage& rgbd;
  const Detections& detections;
  std::vector<ObjectSighting> sightings;  // In the camera's frame.
};

// Keeps a map's objects: follows them from frame to frame, names those that last, joins duplicates,
// and removes what has gone. It goes by place and class alone.
class ObjectMapper {
 public:
  // `grid` is that of the RGB-D images. Holds references to both.
  ObjectMapper(const Grid& grid, std::span<const ClassUse> classes);

  void Update(Map& map, ObjectFrame frame);
  // Joins the duplicates that loops have brought together, and drops what is still tentative.
  void Finish(Map& map);

 private:
  // An object that the frame may show.
  struct Candidate {
    std::size_t index = 0;
    ObjectShape shape;
    int sighting = -1;
  };
  struct Pairing {
    int sighting = 0;
    int candidate = 0;
    Overlap overlap;
  };

  std::vector<Candidate> FindCandidates(const Map& map, const ObjectFrame& frame) const;
  std::vector<Pairing> FindPairings(const Map& map, const ObjectFrame& frame,
                                    std::span<const Candidate> candidates) const;
  void Adopt(Map& map);
  std::size_t Open(Map& map, Time time);
  void Credit(const Map& map, const ObjectFrame& frame, const ObjectSighting& sighting,
              MapObject& object);
  void Settle(Map& map, const ObjectFrame& frame, const Pairing& rival, const Candidate& candidate,
              MapObject& owner);
  void Miss(Map& map, const ObjectFrame& frame, const Candidate& candidate);
  bool LiesOnItsClass(const ObjectFrame& frame, const MapObject& object,
                      const SurfacePatch& in_camera) const;
  bool IsSought(const MapObject& object) const;
  void Merge(Map& map, MapObject& a, MapObject& b);
  void Tidy(Map& map, Time now);

  const Grid& grid_;
  std::span<const ClassUse> classes_;
  Eigen::Array2f half_view_ = Eigen::Array2f::Zero();  // The largest ray, across and down.
  bool has_adopted_ = false;
  int next_serial_ = 0;
};

}  // namespace stillmap
