#include "stillmap/objects/object_mapper.h"

#include <algorithm>

#include <utility>
#include "stillmap/objects/identity.h"
#include "stillmap/objects/object_list.h"
#include "stillmap/objects/presence.h"

namespace stillmap {
namespace {

constexpr int kSightingsToBeStable = 3;
// Three sure detections, or five doubtful ones.
constexpr double kVotesToBeStable = 2.4;
constexpr Time kTimeToBeStable = std::chrono::milliseconds(250);
constexpr Time kTentativeLifetime = std::chrono::seconds(60);
constexpr int kMaxApartCount = 5;

constexpr int kEmptyViewsToRemove = 3;
// Where depth cannot tell, as of a book on a table. Networks often miss a thing for a while.
constexpr int kOversightsToRemove = 25;

// Returns the count.
int CountApart(MapObject& a, MapObject& b, int change) {
  const int count = std::min(a.record.apart[b.record.serial] + change, kMaxApartCount);
  return a.record.apart[b.record.serial] = b.record.apart[a.record.serial] = count;
}

// From about this direction, and from as far.
bool WasDetectedFrom(const Map& map, const MapObject& object, const Eigen::Vector3f& centre,
                     const Eigen::Vector3f& eye) {
  return std::ranges::any_of(object.views, [&](const ObjectView& view) {
    const Eigen::Vector3f then = PatchOf(map, view).viewpoint;
    return (then - eye).norm() < 0.35F * (then - centre).norm();
  });
}

}  // namespace

ObjectMapper::ObjectMapper(const Grid& grid, std::span<const ClassUse> classes)
    : grid_(grid), classes_(classes) {
  for (int cell = 0; cell < grid.size(); ++cell) {
    half_view_ = half_view_.max(grid.RayOf(cell).array().abs().cast<float>());
  }
}

// The objects of earlier visits get records of this one.
void ObjectMapper::Adopt(Map& map) {
  if (std::exchange(has_adopted_, true)) return;
  for (MapObject& object : map.objects) object.record = {next_serial_++};
}

void ObjectMapper::Update(Map& map, ObjectFrame frame) {
  Adopt(map);
  for (ObjectSighting& sighting : frame.sightings) {
    sighting.surface = sighting.surface.Moved(AffineOf(frame.world_from_camera));
  }
  std::vector<Candidate> candidates = FindCandidates(map, frame);
  const std::vector<Pairing> pairings = FindPairings(map, frame, candidates);

  std::vector<std::optional<std::size_t>> owners(frame.sightings.size());
  for (const auto& [sighting, index, overlap] : pairings) {
    Candidate& candidate = candidates[index];
    const bool is_taken =
        candidate.sighting >= 0 &&
        frame.sightings[candidate.sighting].detection != frame.sightings[sighting].detection;
    if (owners[sighting] || is_taken) continue;
    owners[sighting] = candidate.index;
    candidate.sighting = sighting;
  }
  std::vector<std::size_t> seen(owners.size());
  for (std::size_t i = 0; i < owners.size(); ++i) {
    const std::optional<std::size_t> owner = owners[i];
    seen[i] = owner ? *owner : Open(map, frame.time);
    Credit(map, frame, frame.sightings[i], map.objects[seen[i]]);
    for (std::size_t other = 0; other < i; ++other) {
      if (frame.sightings[other].detection == frame.sightings[i].detection) continue;
      CountApart(map.objects[seen[i]], map.objects[seen[other]], 1);
    }
  }
  for (const Pairing& pairing : pairings) {
    const Candidate& candidate = candidates[pairing.candidate];
    if (candidate.index == seen[pairing.sighting]) continue;
    Settle(map, frame, pairing, candidate, map.objects[seen[pairing.sighting]]);
  }
  for (const Candidate& candidate : candidates) {
    if (candidate.sighting < 0) Miss(map, frame, candidate);
  }
  Tidy(map, frame.time);
}

std::vector<ObjectMapper::Candidate> ObjectMapper::FindCandidates(const Map& map,
                                                                  const ObjectFrame& frame) const {
  constexpr float kFarthestObjectMetres = 100;
  const MapId map_id = map.graph.Locate(frame.keyframe).map_id;
  const Eigen::Affine3f camera_from_world = AffineOf(frame.world_from_camera.Inverse());
  const auto may_show = [&](const ObjectView& view) {
    const Eigen::AlignedBox3f bounds = PatchOf(map, view).Bounds();
    const Eigen::Vector3f centre = camera_from_world * bounds.center();
    const float size = bounds.diagonal().norm();
    return centre.z() < kFarthestObjectMetres &&
           (centre.head<2>().array().abs() - size < half_view_ * (centre.z() + size)).all();
  };
  std::vector<Candidate> candidates;
  for (std::size_t i = 0; i < map.objects.size(); ++i) {
    const MapObject& object = map.objects[i];
    if (map.graph.Locate(object.views[0].keyframe).map_id == map_id &&
        std::ranges::any_of(object.views, may_show)) {
      candidates.push_back({i, ShapeOf(map, object)});
    }
  }
  return candidates;
}

// The best first.
std::vector<ObjectMapper::Pairing> ObjectMapper::FindPairings(
    const Map& map, const ObjectFrame& frame, std::span<const Candidate> candidates) const {
  std::vector<std::pair<float, Pairing>> ranked;
  for (int i = 0; i < std::ssize(frame.sightings); ++i) {
    const ObjectSighting& sighting = frame.sightings[i];
    const Eigen::Vector3f middle = sighting.surface.Bounds().center();
    for (int j = 0; j < std::ssize(candidates); ++j) {
      const ObjectShape& shape = candidates[j].shape;
      const bool is_same_class =
          MayBeOfClass(map.objects[candidates[j].index], classes_[sighting.class_id].name);
      const Overlap overlap = OverlapOf(sighting.surface, shape.surface);
      // Opposite sides of one thing have no surface in common.
      const bool is_close = overlap.Larger() > 0 || (middle - shape.centre).norm() < shape.radius;
      if (is_same_class ? !is_close : !AreOne(sighting.surface, shape.surface, overlap, false)) {
        continue;
      }
      ranked.emplace_back((overlap.of_first + overlap.of_second) * (is_same_class ? 1 : 0.3F),
                          Pairing{i, j, overlap});
    }
  }
  std::ranges::stable_sort(ranked, std::greater(), &std::pair<float, Pairing>::first);
  std::vector<Pairing> pairings(ranked.size());
  std::ranges::transform(ranked, pairings.begin(), &std::pair<float, Pairing>::second);
  return pairings;
}

std::size_t ObjectMapper::Open(Map& map, Time time) {
  map.objects.emplace_back().record = {next_serial_++, true, time};
  return map.objects.size() - 1;
}

void ObjectMapper::Credit(const Map& map, const ObjectFrame& frame, const ObjectSighting& sighting,
                          MapObject& object) {
  if (object.sightings == 0 || object.record.last_seen != frame.time) ++object.sightings;
  object.votes[classes_[sighting.class_id].name] += sighting.score;
  object.views.push_back(TieTo(map, frame.keyframe, sighting.surface));
  DropRedundantViews(map, object);
  object.record.last_seen = frame.time;
  object.record.seen_empty = object.record.overlooked = 0;
}

// A sighting lies on another object besides its owner. If that has a sighting of its own, it may
// have taken in views of its neighbour. If not, the two may be one.
void ObjectMapper::Settle(Map& map, const ObjectFrame& frame, const Pairing& rival,
                          const Candidate& candidate, MapObject& owner) {
  MapObject& other = map.objects[candidate.index];
  if (other.views.empty() || owner.views.empty()) return;
  const ObjectSighting& sighting = frame.sightings[rival.sighting];
  if (candidate.sighting < 0) {
    if (!IsSharp(sighting.surface) || !IsSharp(candidate.shape.surface)) return;
    if (!AreOne(sighting.surface, candidate.shape.surface, rival.overlap,
                MayBeOfClass(other, classes_[sighting.class_id].name))) {
      return;
    }
    // A network may take one thing for two classes in turn, but seldom for both at once.
    if (owner.class_name() != other.class_name() && CountApart(owner, other, 0) > 0) return;
    const int needed = owner.IsStable() && other.IsStable() ? 2 : 1;
    if (CountApart(owner, other, -1) <= -needed) Merge(map, owner, other);
    return;
  }
  const SurfacePatch& own = frame.sightings[candidate.sighting].surface;
  const auto stays = [&](const ObjectView& view) {
    const SurfacePatch patch = PatchOf(map, view);
    return OverlapOf(patch, sighting.surface).of_first < 2 * OverlapOf(patch, own).of_first + 0.3F;
  };
  const auto leaving = std::ranges::stable_partition(other.views, stays);
  if (leaving.size() == other.views.size()) return;
  owner.views.insert(owner.views.end(), leaving.begin(), leaving.end());
  other.views.erase(leaving.begin(), leaving.end());
  DropRedundantViews(map, owner);
}

void ObjectMapper::Miss(Map& map, const ObjectFrame& frame, const Candidate& candidate) {
  MapObject& object = map.objects[candidate.index];
  if (object.record.last_seen == frame.time) return;
  const SurfacePatch seen =
      candidate.shape.surface.Moved(AffineOf(frame.world_from_camera.Inverse()));
  const Presence presence = JudgePresence(seen, grid_, frame.rgbd);
  if (presence == Presence::kUnseen) return;
  ObjectRecord& record = object.record;
  if (presence == Presence::kGone) ++record.seen_empty;
  if (presence == Presence::kThere) record.seen_empty = 0;
  if ((presence != Presence::kThere || !object.IsStable()) && IsSought(object) &&
      !LiesOnItsClass(frame, object, seen) &&
      WasDetectedFrom(map, object, candidate.shape.centre,
                      frame.world_from_camera.translation.cast<float>())) {
    ++record.overlooked;
  }
  const int patience = object.IsStable() ? kOversightsToRemove : 3 * object.sightings;
  if (record.seen_empty >= kEmptyViewsToRemove || record.overlooked >= patience) {
    object.views.clear();
  }
}

// It was detected, but could not be measured.
bool ObjectMapper::LiesOnItsClass(const ObjectFrame& frame, const MapObject& object,
                                  const SurfacePatch& in_camera) const {
  const std::optional<Eigen::Vector2d> pixel =
      grid_.camera().Project(in_camera.Bounds().center().cast<double>());
  return pixel && std::ranges::any_of(frame.detections, [&](const Detection& detection) {
           return MayBeOfClass(object, classes_[detection.class_id].name) &&
                  detection.box.contains(pixel->cast<float>());
         });
}

// An earlier visit may have had another model, or other classes.
bool ObjectMapper::IsSought(const MapObject& object) const {
  return std::ranges::any_of(classes_, [&](const ClassUse& use) {
    return use.is_object && use.name == object.class_name();
  });
}

// The one with the better claim to its name stays. The other is left without views.
void ObjectMapper::Merge(Map& map, MapObject& a, MapObject& b) {
  const auto claim = [](const MapObject& one) {
    return std::tuple(one.is_named_by_user, one.IsStable(), -one.record.serial);
  };
  MapObject& kept = claim(a) > claim(b) ? a : b;
  MapObject& gone = claim(a) > claim(b) ? b : a;
  kept.sightings += gone.sightings;
  for (const auto& [name, weight] : gone.votes) kept.votes[name] += weight;
  kept.views.insert(kept.views.end(), gone.views.begin(), gone.views.end());
  gone.views.clear();
  DropRedundantViews(map, kept);
  for (MapObject& other : map.objects) {
    const auto count = gone.record.apart.find(other.record.serial);
    if (count != gone.record.apart.end() && &other != &kept) CountApart(kept, other, count->second);
  }
  ObjectRecord& record = kept.record;
  record.first_seen = std::min(record.first_seen, gone.record.first_seen);
  if (gone.record.is_new) record.last_seen = std::max(record.last_seen, gone.record.last_seen);
  record.seen_empty = record.overlooked = 0;
}

void ObjectMapper::Tidy(Map& map, Time now) {
  std::erase_if(map.objects, [&](const MapObject& object) {
    return object.views.empty() ||
           (!object.IsStable() && now - object.record.last_seen > kTentativeLifetime);
  });
  for (MapObject& object : map.objects) {
    const ObjectRecord& record = object.record;
    if (object.IsStable() || (object.sightings >= kSightingsToBeStable &&
                              object.votes.at(object.class_name()) >= kVotesToBeStable &&
                              record.last_seen - record.first_seen >= kTimeToBeStable)) {
      NameByClass(object, map.objects);
    }
  }
}

void ObjectMapper::Finish(Map& map) {
  Adopt(map);
  std::vector<MapObject>& objects = map.objects;
  std::vector<ObjectShape> shapes;
  shapes.reserve(objects.size());
  for (const MapObject& object : objects) shapes.push_back(ShapeOf(map, object));
  std::map<std::string, float> usual_sizes = UsualSizes(objects, shapes);
  for (std::size_t a = 0; a < objects.size(); ++a) {
    for (std::size_t b = 0; b < a && objects[a].record.is_new && !objects[a].views.empty(); ++b) {
      const auto count = objects[a].record.apart.find(objects[b].record.serial);
      if (objects[b].views.empty() || shapes[a].map_id != shapes[b].map_id ||
          (count != objects[a].record.apart.end() && count->second > 0)) {
        continue;
      }
      const bool is_same_class = MayBeOfClass(objects[b], objects[a].class_name());
      if (ArePartsOfOne(shapes[a], shapes[b], is_same_class) ||
          (is_same_class &&
           AreEndsOfOne(shapes[a], shapes[b], usual_sizes[objects[a].class_name()]))) {
        Merge(map, objects[a], objects[b]);
      }
    }
  }
  Tidy(map, Time::min() / 2);
  std::erase_if(objects, [](const MapObject& object) { return !object.IsStable(); });
}

}  // namespace stillmap
