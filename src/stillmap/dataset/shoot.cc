#include "stillmap/dataset/shoot.h"

#include "stillmap/sim/truth/boxes.h"

namespace stillmap::dataset {
namespace {

constexpr float kShareOfEmptyKept = 0.1F;
constexpr float kShareOutOfHours = 0.1F;

Eigen::Vector3f MiddleOf(const sim::Mover& mover, const sim::PosedMover& posed) {
  if (mover.height == 0) return sim::BoxOf(posed).centre;
  return posed.world_from_mover.translation() + 0.6F * mover.height * Eigen::Vector3f::UnitZ();
}

// Along pixel borders, at the time of the row in which it falls.
std::optional<Eigen::Vector2d> PlaceIn(const sim::Exposure& shot, const Eigen::Vector3f& point,
                                       float& phase) {
  constexpr double kFarPixels = 1e5;
  std::optional<Eigen::Vector2d> pixel;
  for (int round = 0; round < 3; ++round) {
    pixel = shot.camera.Project((shot.PoseAt(phase).inverse() * point).cast<double>());
    if (!pixel || pixel->norm() > kFarPixels) return std::nullopt;
    phase = shot.PhaseOf(static_cast<float>(pixel->y()), 0.5F);
  }
  return pixel.value_or(Eigen::Vector2d::Zero()).array() + 0.5;
}

// GRADE's rule: something near covers much of the lens, or some of it and leaves it dark.
bool IsOccluded(const ColourImage& image, const Image<sim::Hit>& hits) {
  constexpr float kNearMetres = 0.3F;
  constexpr int kDarkLevel = 15;
  const double near = std::ranges::count_if(
      hits.pixels(), [](const sim::Hit& hit) { return hit.distance < kNearMetres; });
  const double dark = std::ranges::count_if(
      image.pixels(), [](const Rgb& pixel) { return std::ranges::max(pixel) <= kDarkLevel; });
  return near > 0.4 * hits.size() || std::min(near, dark) > 0.1 * hits.size();
}

}  // namespace

Shoot::Shoot(sim::Experiment experiment, std::span<const labels::Category> categories)
    : experiment_(std::move(experiment)),
      backdrop_(experiment_.scene.world),
      stage_(experiment_, backdrop_),
      owners_(experiment_.scene.next_id) {
  const auto add = [&](const sim::Identity& identity) -> const labels::Category* {
    const auto category =
        std::ranges::find(categories, identity.class_name, &labels::Category::name);
    if (category == categories.end()) return nullptr;
    subjects_.push_back({category->id});
    subjects_.back().landmarks.resize(category->keypoints.size());
    owners_[identity.id] = owners_[identity.id + 1] = static_cast<std::uint16_t>(subjects_.size());
    return &*category;
  };
  for (const sim::Object& object : experiment_.scene.world.objects) {
    if (add(object.identity) != nullptr) subjects_.back().middle = sim::BoxOf(object).centre;
  }
  for (int m = 0; m < std::ssize(experiment_.scene.movers); ++m) {
    const sim::Mover& mover = experiment_.scene.movers[m];
    if (const labels::Category* category = add(mover.identity)) {
      subjects_.back().mover = m;
      subjects_.back().landmarks = LandmarksOf(experiment_.scenario, mover, *category);
    }
  }
}

std::optional<Example> Shoot::Try(const sim::ViewSpec& view, sim::Random& random) {
  constexpr int kStances = 20;
  const double seconds = ShowAnyInstant(random);
  const std::vector<Eigen::Vector3f> middles = Middles();
  std::optional<Take> take;
  for (int stance = 0; stance < kStances && !take; ++stance) {
    take = DrawTake(stage_, seconds, view, middles, random);
  }
  if (!take || (!SeesASubject(*take) && !random.Chance(kShareOfEmptyKept))) return std::nullopt;

  if (take->span > 0) stage_.Sweep(seconds - take->span / 2, seconds + take->span / 2);
  const sim::Scenario& scenario = experiment_.scenario;
  const double noise =
      SpecOf(scenario, sim::MainCamera(scenario).value_or(sim::SensorIndex())).noise;
  Example example;
  photographer_.Capture(stage_, take->shot, take->exposure, static_cast<float>(noise),
                        random.Bits(), example.image);
  if (IsOccluded(example.image, photographer_.hits())) return std::nullopt;
  example.owners = OwnersIn(*take);
  for (std::size_t i = 0; i < subjects_.size(); ++i) {
    example.things.push_back({subjects_[i].category, KeypointsOf(i, *take)});
  }
  return example;
}

double Shoot::ShowAnyInstant(sim::Random& random) {
  constexpr double kDaySeconds = 24 * 3600;
  sim::Scenario& scenario = experiment_.scenario;
  if (const std::vector<double>& hours = scenario.dataset.hours; !hours.empty()) {
    const double other_end = random.Chance(kShareOutOfHours) ? hours[0] + kDaySeconds : hours[0];
    scenario.look.daylight = sim::Variation::kFixed;
    scenario.look.time_of_day = std::lerp(hours[1], other_end, random.Unit());
  }
  const double seconds = random.Unit() * scenario.duration;
  stage_.Show(seconds, sim::MainCamera(scenario).value_or(sim::SensorIndex()).robot);
  return seconds;
}

std::vector<Eigen::Vector3f> Shoot::Middles() const {
  std::vector<Eigen::Vector3f> middles;
  middles.reserve(subjects_.size());
  for (const Subject& one : subjects_) {
    middles.push_back(
        one.mover < 0 ? one.middle
                      : MiddleOf(experiment_.scene.movers[one.mover], stage_.movers()[one.mover]));
  }
  return middles;
}

std::uint16_t Shoot::OwnerOf(const sim::Hit& hit) const {
  return hit.IsValid() ? owners_[stage_.part(hit.part).instance] : 0;
}

// By a small image, which costs little.
bool Shoot::SeesASubject(const Take& take) {
  constexpr int kShrink = 4;
  const Camera& camera = take.shot.camera;
  const sim::Exposure glance{{camera.intrinsics().Scaled(1. / kShrink), camera.width() / kShrink,
                              camera.height() / kShrink},
                             {take.shot.PoseAt(0.5F)}};
  TracePixels(stage_, sim::RenderView(glance), hits_);
  return std::ranges::any_of(hits_.pixels(), [&](const sim::Hit& hit) { return OwnerOf(hit) > 0; });
}

// A blurred pixel is of the thing that it shows for most of its row's exposure.
Image<std::uint16_t> Shoot::OwnersIn(const Take& take) {
  const auto owners_of = [&](const Image<sim::Hit>& hits) {
    Image<std::uint16_t> owners(hits.width(), hits.height());
    for (int i = 0; i < hits.size(); ++i) owners[i] = OwnerOf(hits[i]);
    return owners;
  };
  Image<std::uint16_t> owners = owners_of(photographer_.hits());
  if (take.exposure == 0) return owners;
  TracePixels(stage_, sim::RenderView(take.shot, 1.F / 6), hits_);
  const Image<std::uint16_t> early = owners_of(hits_);
  TracePixels(stage_, sim::RenderView(take.shot, 5.F / 6), hits_);
  for (int i = 0; i < owners.size(); ++i) {
    if (early[i] == OwnerOf(hits_[i])) owners[i] = early[i];
  }
  return owners;
}

std::vector<labels::Keypoint> Shoot::KeypointsOf(std::size_t index, const Take& take) const {
  const Subject& subject = subjects_[index];
  std::vector<labels::Keypoint> keypoints(subject.landmarks.size());
  if (subject.mover < 0) return keypoints;
  const sim::Mover& mover = experiment_.scene.movers[subject.mover];
  float phase = 0.5F;
  PlaceIn(take.shot, MiddleOf(mover, stage_.movers()[subject.mover]), phase);
  const double seconds = take.seconds + (phase - 0.5) * take.span;
  const std::vector<sim::Transform> joints = JointFrames(
      *mover.model, PostureAt(mover, seconds), WorldFromMover(experiment_, mover, seconds));
  for (std::size_t i = 0; i < keypoints.size(); ++i) {
    const std::optional<BodyLandmark>& landmark = subject.landmarks[i];
    if (!landmark) continue;
    const Eigen::Vector3f point = joints[landmark->joint] * landmark->offset;
    const std::optional<Eigen::Vector2d> place = PlaceIn(take.shot, point, phase);
    if (!place) continue;
    const Eigen::Vector3f eye = take.shot.PoseAt(phase).translation();
    const sim::Ray ray{eye, (point - eye).normalized(),
                       std::max((point - eye).norm() - landmark->depth, 0.F), phase};
    keypoints[i] = {*place, labels::Keypoint::kHidden, !stage_.Blocks(ray)};
  }
  return keypoints;
}

}  // namespace stillmap::dataset
