#include "module.h"
#include "stillmap/core/guarded.h"
#include "stillmap/live/live_session.h"

namespace stillmap::python {
namespace {

using SharedSession = Guarded<LiveSession>;
// Pixels whose rows may have padding, and their encoding.
using Pixels = std::pair<nb::ndarray<nb::ro, nb::device::cpu>, std::string>;

template <typename Use>
auto UseSession(SharedSession& live, const Use& use) {
  return WithoutGil([&] { return live.With(use); });
}

GivenImage GivenPixels(std::string_view name, const Pixels& pixels) {
  const auto& array = pixels.first;
  const auto view = [&] {
    return RawImageAt(array.data(), array.shape(1), array.shape(0), pixels.second,
                      array.stride(0) * array.itemsize());
  };
  return {name, NamingFaults([&] { return std::string(name); }, view)};
}

template <typename Add>
nb::tuple Track(SharedSession& shared, const Add& add) {
  const auto [result, is_metric] = UseSession(shared, [&](LiveSession& live) {
    const FrameResult added = add(live);
    return std::pair(added, live.session().IsMetric());
  });
  const std::optional<Pose>& pose = result.world_from_sensor;
  return nb::make_tuple(
      std::string(NameOf(result.status.state)), pose ? ArrayOf(*pose) : nb::none(),
      pose ? ArrayOf(result.covariance) : nb::none(), result.status.map_id, is_metric);
}

nb::tuple AddFrame(SharedSession& shared, std::int64_t time, std::int64_t depth_time,
                   const Pixels& image, const std::optional<Pixels>& depth,
                   const std::optional<Pixels>& right) {
  const std::array given = {GivenPixels("the image", image),
                            depth ? GivenPixels("the depth", *depth) : GivenImage(),
                            right ? GivenPixels("the right image", *right) : GivenImage()};
  FrameSources sources{Time(time), Time(depth_time), &given[0]};
  if (depth) sources.depth = &given[1];
  if (right) sources.right = &given[2];
  return Track(shared, [&](LiveSession& live) { return live.AddFrame(sources); });
}

nb::tuple AddScan(SharedSession& shared, std::int64_t time, std::int64_t start,
                  const Input<float, -1, 3>& points, const Input<float, -1>& intensities,
                  const Input<float, -1>& seconds) {
  const std::size_t count = std::min({points.shape(0), intensities.shape(0), seconds.shape(0)});
  return Track(shared, [&](LiveSession& live) {
    LidarScan scan{Time(start), {}};
    scan.points.reserve(count);
    for (std::size_t i = 0; i < count; ++i) {
      scan.points.push_back(
          {{points(i, 0), points(i, 1), points(i, 2)}, intensities(i), seconds(i)});
    }
    return live.AddScan(std::move(scan), Time(time));
  });
}

void AddImu(SharedSession& shared, std::int64_t time, const Input<double, 3>& turn,
            const Input<double, 3>& force) {
  const ImuSample sample{Time(time), {turn(0), turn(1), turn(2)}, {force(0), force(1), force(2)}};
  UseSession(shared, [&](LiveSession& live) { live.AddImu(sample); });
}

void AddOdometry(SharedSession& shared, std::int64_t time, const Input<double, 4, 4>& matrix) {
  const StampedPose pose{Time(time), PoseOf(matrix)};
  UseSession(shared, [&](LiveSession& live) { live.AddOdometry(pose); });
}

MapSnapshot SnapshotOf(SharedSession& shared) {
  return shared.With(std::mem_fn(&LiveSession::TakeSnapshot));
}

nb::object MapPoints(SharedSession& shared) {
  constexpr std::int64_t kStride = sizeof(ColouredPoint) / sizeof(float);
  const auto [points, owner] = Adopt(WithoutGil([&] { return SnapshotOf(shared).Points(); }));
  const std::size_t count = points->size();
  if (count == 0) points->push_back({Eigen::Vector3f::Zero(), {}});
  return ViewOf(points->front().position.data(), {count, 3}, owner, {kStride, 1});
}

nb::tuple Finish(SharedSession& shared) {
  SlamResult result = UseSession(shared, std::mem_fn(&LiveSession::Finish));
  return nb::make_tuple(TupleOf(result.trajectory), TupleOf(result.live_trajectory),
                        nb::cast(FrameLog{std::move(result.frames)}));
}

}  // namespace

void BindSlam(nb::module_& module) {
  nb::class_<SessionSettings>(module, "Settings")
      .def(nb::init<std::filesystem::path, std::vector<double>, std::optional<double>, bool,
                    std::filesystem::path, bool, std::filesystem::path, std::filesystem::path,
                    std::optional<std::vector<std::string>>, int, std::optional<int>,
                    std::vector<double>, std::vector<std::string>>(),
           nb::arg("calib"), nb::arg("intrinsics"), nb::arg("depth_scale").none(), nb::arg("imu"),
           nb::arg("map"), nb::arg("localize_only"), nb::arg("autosave"), nb::arg("segmenter"),
           nb::arg("dynamic_classes").none(), nb::arg("threads"), nb::arg("map_id").none(),
           nb::arg("body_box"), nb::arg("assume"));
  nb::class_<KnownSensors>(module, "Calibration", "Of a recording or of a simulated sensor.")
      .def_prop_ro("has_imu", [](const KnownSensors& known) {
        return known.lidar.Has(kImuId) || (known.camera && known.camera->rig.Has(kImuId));
      });
  const nb::class_<FrameLog> log(module, "FrameLog");

  nb::class_<SharedSession>(module, "Session")
      .def(
          "__init__",
          [](SharedSession* self, const SessionSettings& settings, const KnownSensors* known) {
            WithoutGil([&] {
              new (self) SharedSession(settings, known != nullptr ? *known : KnownSensors());
            });
          },
          nb::arg("settings"), nb::arg("known").none())
      .def("add_frame", &AddFrame, nb::arg("time"), nb::arg("depth_time"), nb::arg("image"),
           nb::arg("depth").none(), nb::arg("right").none())
      .def("add_scan", &AddScan)
      .def("add_imu", &AddImu)
      .def("add_odometry", &AddOdometry)
      .def("motion",
           [](SharedSession& self) {
             return ArrayOf(UseSession(self, std::mem_fn(&LiveSession::RenderMotion)));
           })
      .def("map_points", &MapPoints)
      .def("save_map",
           [](SharedSession& self, const std::filesystem::path& path) {
             return WithoutGil([&] { return SnapshotOf(self).Save(path); });
           })
      .def("finish", &Finish)
      .def("reset", [](SharedSession& self) { UseSession(self, std::mem_fn(&LiveSession::Reset)); })
      .def("take_warnings", [](SharedSession& self) {
        return ListOf(UseSession(self, std::mem_fn(&LiveSession::TakeWarnings)));
      });
}

}  // namespace stillmap::python
