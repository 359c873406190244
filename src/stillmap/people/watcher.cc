#include "stillmap/people/watcher.h"

#include <fmt/format.h>

#include "stillmap/core/error.h"
#include "stillmap/people/body_place.h"
#include "stillmap/people/figure_reader.h"

namespace stillmap::people {
namespace {

constexpr Time kMaxHidden = std::chrono::seconds(1);

[[noreturn]] void RefusePixel(const Eigen::Vector2f& pixel, const Sightings& sightings,
                              const ColourImage& image) {
  std::vector<std::string> places;
  for (const PersonSighting& one : sightings) {
    places.push_back(fmt::format("{:.0f},{:.0f}", one.box.center().x(), one.box.center().y()));
  }
  throw InputError(fmt::format("nobody is at {},{} in the first frame, of {}x{} pixels. {}",
                               pixel.x(), pixel.y(), image.width(), image.height(),
                               places.empty()
                                   ? "No person is found there at all."
                                   : fmt::format("People are at {}.", fmt::join(places, " and "))));
}

// Of those whose boxes hold the pixel or nearly so, the surest whose middle is near it. Someone far
// behind what the pixel shows is not meant.
PersonSighting& SightingAt(const Eigen::Vector2f& pixel, Sightings& sightings, const Frame& frame,
                           const std::optional<DepthView>& viewpoint) {
  constexpr double kReachMetres = 1;
  const std::optional<Eigen::Vector3d> shown =
      viewpoint ? PointAt(pixel, frame.depth, *viewpoint->camera_unit) : std::nullopt;
  const auto badness = [&](const PersonSighting& one) {
    if (one.box.exteriorDistance(pixel) > 0.1F * one.box.sizes().y()) return INFINITY;
    if (shown && one.place && one.place->z() > shown->z() + kReachMetres) return INFINITY;
    return (pixel - one.box.center()).cwiseQuotient(one.box.sizes()).norm() - one.score / 2;
  };
  const auto best = std::ranges::min_element(sightings, {}, badness);
  if (best == sightings.end() || std::isinf(badness(*best))) {
    RefusePixel(pixel, sightings, frame.colour);
  }
  return *best;
}

PersonSighting* NearestOf(Sightings& sightings) {
  const auto height = [](const PersonSighting& one) {
    return one.score >= kSureScore && !one.is_cut ? one.box.sizes().y() : 0;
  };
  const auto tallest = std::ranges::max_element(sightings, {}, height);
  return tallest == sightings.end() || height(*tallest) == 0 ? nullptr : &*tallest;
}

// From the crown to the floor, with what is hidden.
std::optional<Box> WholeBodyOf(const Track& track, const Ground& floor,
                               const DepthView& viewpoint) {
  constexpr float kHalfWidthMetres = 0.3F;
  constexpr float kLeastHalfWidthMetres = 0.2F;
  constexpr float kToesMetres = 0.2F;
  if (!track.place || !track.stature) return std::nullopt;
  const Eigen::Vector3f middle =
      (viewpoint.map_from_camera.Inverse() * track.place->position).cast<float>();
  const Eigen::Vector3f sole = middle - floor.HeightOf(middle) * floor.up;
  const Eigen::Vector3f aside = middle.cross(floor.up).normalized();
  const float half_width = track.now ? kLeastHalfWidthMetres : kHalfWidthMetres;
  Box box;
  if (track.now) box = track.now->box;
  for (const Eigen::Vector3f& point : std::array<Eigen::Vector3f, 4>{
           sole + *track.stature * floor.up, sole + kToesMetres * aside.cross(floor.up),
           middle + half_width * aside, middle - half_width * aside}) {
    const std::optional<Eigen::Vector2d> pixel =
        viewpoint.camera_unit->camera.Project(point.cast<double>());
    if (!pixel) return std::nullopt;
    box.extend(pixel->cast<float>() + Eigen::Vector2f::Constant(0.5F));
  }
  return box;
}

// Into the image, unless most of it has left.
std::optional<Box> BoxOf(const Track& track, const Box& whole, const Frame& frame) {
  const Box image(Eigen::Vector2f::Zero(),
                  Eigen::Vector2f(frame.colour.width(), frame.colour.height()));
  Box inside = whole.intersection(image);
  if (frame.time - track.last_sensed > kMaxHidden || AreaOf(inside) < AreaOf(whole) / 2) {
    return track.now ? std::optional(track.now->box) : std::nullopt;
  }
  return inside;
}

}  // namespace

Glance Watcher::Update(const Frame& frame, Sightings sightings,
                       const std::optional<DepthView>& viewpoint) {
  std::optional<Box> chosen;
  if (!identifier_) {
    PersonSighting* const first = options_.pixel
                                      ? &SightingAt(*options_.pixel, sightings, frame, viewpoint)
                                      : NearestOf(sightings);
    if (first != nullptr) {
      first->score = std::max(first->score, kSureScore);
      chosen = first->box;
    }
  }
  const std::optional<Ground> floor =
      viewpoint ? floor_.Update(frame.depth, *viewpoint) : std::nullopt;
  for (PersonSighting& one : sightings) {
    if (!viewpoint || !floor || !one.place) continue;
    one.figure = FigureOf(one.box, *one.place, *floor, frame, *viewpoint->camera_unit);
  }
  TrackAll(frame.time, std::move(sightings), viewpoint);
  for (const Track& track : tracks()) {
    if (chosen && track.now && track.now->box.isApprox(*chosen)) {
      identifier_ = Identifier::Make(options_.reid, track.id, options_.use_thread);
    }
  }

  Glance glance;
  if (identifier_) glance.target = identifier_->Update(frame.time, tracks());
  if (glance.target == nullptr) return glance;
  if (viewpoint && !glance.target->now) IntegrateFor(*glance.target, frame.depth, *viewpoint);
  const std::optional<Box> whole =
      viewpoint && floor ? WholeBodyOf(*glance.target, *floor, *viewpoint) : std::nullopt;
  glance.box = BoxOf(*glance.target, whole.value_or(glance.target->box()), frame);
  if (options_.gestures) {
    glance.hand = options_.gestures->Read(frame, *glance.target, tracks(), viewpoint);
  }
  if (glance.hand) glance.command = debouncer_.Add(frame.time, *glance.hand);
  return glance;
}

void Watcher::TrackAll(Time time, Sightings sightings, const std::optional<DepthView>& viewpoint) {
  Eigen::Matrix3d now_from_before = Eigen::Matrix3d::Identity();
  if (viewpoint && map_from_last_camera_) {
    const Intrinsics& lens = viewpoint->camera_unit->camera.intrinsics();
    Eigen::Matrix3d projection;
    projection << lens.fx, 0, lens.cx, 0, lens.fy, lens.cy, 0, 0, 1;
    now_from_before = projection * viewpoint->map_from_camera.rotation.transpose() *
                      *map_from_last_camera_ * projection.inverse();
  }
  map_from_last_camera_.reset();
  if (viewpoint) map_from_last_camera_ = viewpoint->map_from_camera.rotation;
  for (PersonSighting& sighting : sightings) {
    if (!viewpoint) sighting.place.reset();
    if (viewpoint && sighting.place) sighting.place = viewpoint->map_from_camera * *sighting.place;
  }
  const Leaning leaning = identifier_ ? identifier_->LeaningOver(sightings) : Leaning();
  tracker_.Update(time, std::move(sightings), now_from_before, leaning);
}

// Detectors can miss someone for seconds, such as behind a parcel.
void Watcher::IntegrateFor(const Track& track, const DepthImage& depth,
                           const DepthView& viewpoint) {
  const CameraUnit& camera_unit = *viewpoint.camera_unit;
  const std::optional<Eigen::Vector3d> place =
      PlaceOf({.box = track.box()}, {}, depth, camera_unit);
  if (!place) return;
  // Boxes are measured along the borders of pixels.
  const double column = camera_unit.camera.PixelOf(place->hnormalized()).x() + 0.5;
  tracker_.Sustain(track.id, viewpoint.map_from_camera * *place, column);
}

}  // namespace stillmap::people
