#include "stillmap/report/report.h"

#include <nlohmann/json.hpp>

#include "stillmap/report/page.h"

namespace stillmap {
namespace {

using Json = nlohmann::json;

// More would make the page slow to open and to turn.
constexpr std::size_t kMaxShownPoints = 250'000;
constexpr std::size_t kMaxShownPoses = 20'000;

template <typename Element>
std::string Packed(const std::vector<Element>& elements) {
  return Base64(
      {reinterpret_cast<const char*>(elements.data()), elements.size() * sizeof(Element)});
}

// Turns a report into the page's data. Times count from the first frame, and places from the first
// pose, so that 32 bits hold them.
class PageData {
 public:
  explicit PageData(const Report& report) : report_(report) {
    const std::vector<StampedPose>& poses = report.estimate->poses;
    if (!poses.empty()) start_ = poses.front().time;
    if (!report.frames.empty()) start_ = report.frames.front().time;
    if (report.level_from_world) {
      shown_from_estimate_.reference_from_estimate = *report.level_from_world;
    } else if (report.score != nullptr) {
      shown_from_estimate_ = report.score->alignment;
    }
    if (!poses.empty()) {
      origin_ = shown_from_estimate_.Apply(poses.front().world_from_sensor).translation;
      if (report.level_from_world) origin_.setZero();
    }
  }

  Json Make() const {
    Json data = {{"title", report_.title},
                 {"subtitle", report_.subtitle},
                 {"figures", Json::array()},
                 {"warnings", report_.warnings},
                 {"stages", Json::array()},
                 {"events", Json::array()},
                 {"snapshots", Json::array()},
                 {"isLevel", report_.level_from_world.has_value()},
                 {"isMetric", report_.is_metric},
                 {"isLidar", report_.is_lidar},
                 {"hasMasks", report_.has_masks},
                 {"objects", Objects()},
                 {"hasClock", report_.estimate->has_clock},
                 {"estimate", Estimate()},
                 {"pairs", Pairs()},
                 {"frames", Frames()},
                 {"cloud", Cloud()}};
    for (const auto& [name, value] : report_.figures) {
      data["figures"].push_back(Json::array({name, value}));
    }
    for (const auto& [name, seconds] : report_.stage_cpu_seconds) {
      data["stages"].push_back(Json::array({name, seconds}));
    }
    for (const auto& [time, name] : report_.events) {
      data["events"].push_back(Json::array({Seconds(time), name}));
    }
    for (const auto& [time, jpeg] : report_.snapshots) {
      data["snapshots"].push_back(Json::array({Seconds(time), Base64(jpeg)}));
    }
    return data;
  }

 private:
  float Seconds(Time time) const { return static_cast<float>(ToSeconds(time - start_)); }

  void AddPlace(const Pose& in_estimate, std::vector<float>& rows) const {
    const Eigen::Vector3d place = shown_from_estimate_.Apply(in_estimate).translation - origin_;
    for (const double value : place) rows.push_back(static_cast<float>(value));
  }

  // Rows of time, x, y, z.
  std::string Estimate() const {
    const std::vector<StampedPose>& poses = report_.estimate->poses;
    std::vector<float> rows;
    for (std::size_t i = 0; i < poses.size(); i += poses.size() / kMaxShownPoses + 1) {
      rows.push_back(Seconds(poses[i].time));
      AddPlace(poses[i].world_from_sensor, rows);
    }
    return Packed(rows);
  }

  // Rows of time, the reference's x, y, z, and the error.
  std::string Pairs() const {
    if (report_.score == nullptr) return "";
    const std::vector<PosePair>& pairs = report_.score->pairs;
    const Alignment& alignment = report_.score->alignment;
    std::vector<float> rows;
    for (std::size_t i = 0; i < pairs.size(); i += pairs.size() / kMaxShownPoses + 1) {
      Pose reference = alignment.reference_from_estimate.Inverse() * pairs[i].reference;
      reference.translation /= alignment.scale;
      rows.push_back(Seconds(pairs[i].time - report_.score->time_offset));
      AddPlace(reference, rows);
      rows.push_back(static_cast<float>(
          (pairs[i].reference.translation - pairs[i].estimate.translation).norm()));
    }
    return Packed(rows);
  }

  // Rows of time, state, map, inliers, moving share, and CPU seconds or -1.
  std::string Frames() const {
    std::vector<float> rows;
    for (std::size_t i = 0; i < report_.frames.size(); ++i) {
      const FrameStatus& frame = report_.frames[i];
      rows.insert(
          rows.end(),
          {Seconds(frame.time), static_cast<float>(frame.state), static_cast<float>(frame.map_id),
           static_cast<float>(frame.inliers), static_cast<float>(frame.moving_share),
           i < report_.frame_cpu_seconds.size() ? report_.frame_cpu_seconds[i] : -1});
    }
    return Packed(rows);
  }

  Json Objects() const {
    Json objects = Json::array();
    for (const ShownObject& object : report_.objects) {
      std::vector<float> place;
      AddPlace({.translation = object.position}, place);
      const Eigen::Vector3d& position = object.position;
      objects.push_back({{"name", object.name},
                         {"kind", object.class_name},
                         {"share", object.class_share},
                         {"position", {position.x(), position.y(), position.z()}},
                         {"x", place[0]},
                         {"y", place[1]},
                         {"z", place[2]},
                         {"radius", object.radius},
                         {"sightings", object.sightings}});
    }
    return objects;
  }

  Json Cloud() const {
    const std::size_t stride = report_.points.size() / kMaxShownPoints + 1;
    const Pose& shown_from_world = shown_from_estimate_.reference_from_estimate;
    std::vector<float> places;
    std::vector<Rgb> colours;
    std::vector<std::int8_t> normals;
    for (std::size_t i = 0; i < report_.points.size(); i += stride) {
      AddPlace({.translation = report_.points[i].position.cast<double>()}, places);
      colours.push_back(report_.points[i].colour);
      if (report_.normals.empty()) continue;
      const Eigen::Vector3d normal = shown_from_world.rotation * report_.normals[i].cast<double>();
      for (const double value : normal) normals.push_back(static_cast<std::int8_t>(127 * value));
    }
    return {{"places", Packed(places)},
            {"colours", Packed(colours)},
            {"normals", Packed(normals)},
            {"spacing", report_.point_spacing_metres * static_cast<float>(stride)}};
  }

  const Report& report_;
  Time start_{};
  Alignment shown_from_estimate_;
  Eigen::Vector3d origin_ = Eigen::Vector3d::Zero();
};

}  // namespace

std::string FormatReport(const Report& report) {
  const std::string data =
      PageData(report).Make().dump(-1, ' ', false, Json::error_handler_t::replace);
  return AssemblePage("run_page", {"elements", "data", "plots", "orbit", "sections"}, data);
}

}  // namespace stillmap
