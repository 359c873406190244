#include "stillmap/people/crowd_tracker.h"

#include "stillmap/people/assignment.h"

namespace stillmap::people {
namespace {

// In the image, lengths are in heights of the person.
constexpr double kCentreSigma = 0.07;
constexpr double kCentreSpeedDensity = 0.5;
constexpr double kFirstCentreSpeed = 0.7;
constexpr double kLogHeightSigma = 0.12;
constexpr double kSizeGain = 0.5;
// In metres.
constexpr double kPlaceSigma = 0.1;
constexpr double kHiddenLegsSigma = 0.05;
constexpr double kStatureSigma = 0.03;
constexpr double kPlaceSpeedDensity = 0.7;
constexpr double kFirstPlaceSpeed = 1;

// What a pair may cost, as a logarithm of its likelihood.
constexpr double kWorthOfPair = 12;
// So that someone who changes clothes in plain view keeps their track.
constexpr double kMaxCostOfLook = 7;
constexpr double kMaxCostOfStature = 4;
constexpr double kLookGain = 0.2;
constexpr double kUnclearLookGain = 0.05;
constexpr float kStatureGain = 0.2F;
constexpr double kMaxUnseenSeconds = 2.5;
constexpr int kSightingsToLast = 3;
constexpr Time kMaxUnplaced = std::chrono::milliseconds(1500);

Eigen::Vector2d CentreOf(const PersonSighting& sighting) {
  return sighting.box.center().cast<double>();
}

// By which the box of someone half hidden errs more.
double DoubtOf(const PersonSighting& sighting) { return sighting.IsClear() ? 1 : 2.2; }

template <int kAxes>
double CostAt(const SteadyFilter<kAxes>& filter, const Eigen::Matrix<double, kAxes, 1>& measured,
              double sigma) {
  // People move in a plane, so two axes count for the spread.
  return filter.SurpriseAt(measured, sigma) / 2 +
         std::log1p(filter.covariance(0, 0) / (sigma * sigma));
}

}  // namespace

void CrowdTracker::Update(Time time, Sightings sightings, const Eigen::Matrix3d& now_from_before,
                          const Leaning& leaning) {
  std::erase_if(tracks_, [&](const Track& track) {
    return track.last_sensed < time_ && (track.sightings < kSightingsToLast ||
                                         ToSeconds(time - track.last_sensed) > kMaxUnseenSeconds);
  });
  const double seconds = ToSeconds(time - std::exchange(time_, time));
  Eigen::MatrixXd costs(tracks_.size(), sightings.size());
  for (int row = 0; row < costs.rows(); ++row) {
    Track& track = tracks_[row];
    track.now.reset();
    track.centre.position = (now_from_before * track.centre.position.homogeneous()).hnormalized();
    track.centre.Predict(seconds, kCentreSpeedDensity * track.size.y());
    if (time - track.last_placed > kMaxUnplaced) track.place.reset();
    if (track.place) track.place->Predict(seconds, kPlaceSpeedDensity);
    for (int column = 0; column < costs.cols(); ++column) {
      costs(row, column) = CostOf(track, sightings[column]) - kWorthOfPair;
      if (track.id == leaning.track) costs(row, column) += leaning.costs[column];
    }
  }

  const std::vector<int> columns = Assign(costs);
  for (std::size_t row = 0; row < columns.size(); ++row) {
    if (columns[row] >= 0) Correct(tracks_[row], sightings[columns[row]]);
  }
  for (int column = 0; column < costs.cols(); ++column) {
    const PersonSighting& sighting = sightings[column];
    if (sighting.score < kSureScore || std::ranges::count(columns, column) > 0) continue;
    const double height = sighting.box.sizes().y();
    Track track{.id = next_id_++,
                .centre = SteadyFilter<2>::At(CentreOf(sighting), kCentreSigma * height,
                                              kFirstCentreSpeed * height),
                .size = sighting.box.sizes(),
                .look = sighting.look,
                .sightings = 0};
    Correct(tracks_.emplace_back(std::move(track)), sighting);
  }
}

void CrowdTracker::Sustain(int id, const Eigen::Vector3d& place, double column) {
  // Furniture never gives up.
  constexpr Time kMaxSustained = std::chrono::seconds(6);
  constexpr double kSameBodyMetres = 0.3;
  Track& track = *std::ranges::find(tracks_, id, &Track::id);
  if (!track.place || time_ - track.last_seen > kMaxSustained ||
      (place - track.place->position).norm() > kSameBodyMetres) {
    return;
  }
  track.place->Correct(place, kPlaceSigma);
  track.centre.velocity.y() = 0;
  track.centre.Correct({column, track.centre.position.y()}, kCentreSigma * track.size.y());
  track.last_placed = track.last_sensed = time_;
}

double CrowdTracker::CostOf(const Track& track, const PersonSighting& sighting) const {
  const double doubt = DoubtOf(sighting);
  const double growth =
      std::log(sighting.box.sizes().y() / track.size.y()) / (doubt * kLogHeightSigma);
  // The look of a young track is still noisy.
  const double usual = usual_change_ * (1 + 1. / track.sightings);
  const double excess = (1 - track.look.dot(sighting.look)) / usual - 1;
  double of_look = std::min(excess / std::sqrt(doubt), kMaxCostOfLook);
  if (track.stature && sighting.figure.stature) {
    of_look +=
        std::min(std::pow((*track.stature - *sighting.figure.stature) / kStatureSigma, 2) / 2,
                 kMaxCostOfStature);
  }
  if (track.place && sighting.place) {
    // The middle of what is seen rises as the legs are hidden.
    return of_look +
           CostAt(*track.place, *sighting.place, doubt * (kPlaceSigma + kHiddenLegsSigma));
  }
  return of_look + growth * growth / 2 +
         CostAt(track.centre, CentreOf(sighting), doubt * kCentreSigma * track.size.y());
}

void CrowdTracker::Correct(Track& track, PersonSighting sighting) {
  constexpr double kUsualChangeGain = 0.02;
  constexpr double kLeastUsualChange = 0.005;
  const double doubt = DoubtOf(sighting);
  track.centre.Correct(CentreOf(sighting), doubt * kCentreSigma * track.size.y());
  track.size += static_cast<float>(kSizeGain / doubt) * (sighting.box.sizes() - track.size);
  if (sighting.place) {
    if (!track.place) track.place = SteadyFilter<3>::At(*sighting.place, 1, kFirstPlaceSpeed);
    track.place->Correct(*sighting.place, doubt * kPlaceSigma);
    track.last_placed = time_;
  }
  if (sighting.IsClear() && track.sightings > 0) {
    usual_change_ += kUsualChangeGain * (1 - track.look.dot(sighting.look) - usual_change_);
    usual_change_ = std::max(usual_change_, kLeastUsualChange);
  }
  const double gain =
      std::max(sighting.IsClear() ? kLookGain : kUnclearLookGain, 1. / (track.sightings + 1));
  track.look = (track.look + static_cast<float>(gain) * (sighting.look - track.look)).normalized();
  if (const std::optional<float> stature = sighting.figure.stature) {
    track.stature = std::lerp(track.stature.value_or(*stature), *stature, kStatureGain);
  }
  track.last_seen = track.last_sensed = time_;
  ++track.sightings;
  track.now = std::move(sighting);
}

}  // namespace stillmap::people
