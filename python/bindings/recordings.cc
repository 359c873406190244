#include <fmt/core.h>

#include "module.h"
#include "stillmap/cli/flag_values.h"
#include "stillmap/core/guarded.h"
#include "stillmap/io/calibration/calibration_fields.h"
#include "stillmap/io/live_camera.h"
#include "stillmap/io/recording/playback.h"
#include "stillmap/live/settings.h"

namespace stillmap::python {
namespace {

SensorOverrides OverridesFrom(const SessionSettings& settings, const std::string& sensors,
                              std::optional<double> fps, std::map<std::string, std::string> names) {
  SensorOverrides overrides = OverridesOf(settings);
  if (!sensors.empty()) {
    overrides.sensors = WithOrigin("sensors", [&] { return ParseSensors(sensors); });
  }
  if (fps) {
    overrides.frames_per_second =
        WithOrigin("fps", [&] { return ParseFrameRate(fmt::format("{}", *fps)); });
  }
  overrides.topics = {names["image"], names["depth"], names["right"], names["imu"], names["lidar"]};
  overrides.odometry = names["odometry"];
  return overrides;
}

KnownSensors SensorsIn(const AnyRecording& recording) {
  if (recording.cameras) return {.camera = Calibration{recording.cameras->rig}};
  return {.lidar = recording.lidar->rig};
}

nb::object NextMessages(Guarded<Playback>& playback) {
  std::optional<Playback::Batch> batch =
      WithoutGil([&] { return playback.With(std::mem_fn(&Playback::Next)); });
  if (!batch) return nb::none();
  nb::list messages;
  for (Message& message : batch->messages) messages.append(TupleOf(std::move(message)));
  return nb::make_tuple(messages, TextOf(batch->fault));
}

nb::object NextLiveFrame(LiveCamera& camera) {
  // Ctrl-C ends the wait, and is raised once this returns.
  bool is_interrupted = false;
  const auto should_stop = [&] {
    const nb::gil_scoped_acquire acquire;
    return is_interrupted = is_interrupted || PyErr_CheckSignals() != 0;
  };
  std::optional<Frame> frame = WithoutGil([&] { return camera.Next(should_stop); });
  if (is_interrupted) throw nb::python_error();
  if (!frame) return nb::none();
  const Time time = frame->time;
  return TupleOf(Message{"", time, std::move(*frame)});
}

}  // namespace

void BindRecordings(nb::module_& module) {
  nb::class_<AnyRecording>(module, "Recording")
      .def(
          "__init__",
          [](AnyRecording* self, const std::filesystem::path& path, const SessionSettings& settings,
             const std::string& sensors, std::optional<double> fps,
             const std::map<std::string, std::string>& names) {
            WithoutGil([&] {
              new (self) AnyRecording(path, OverridesFrom(settings, sensors, fps, names));
            });
          },
          nb::arg("path"), nb::arg("settings"), nb::arg("sensors"), nb::arg("fps").none(),
          nb::arg("names"))
      .def("calibration", &SensorsIn)
      .def("sensors",
           [](const AnyRecording& self) {
             return self.cameras ? SensorsOf(self.cameras->rig) : SensorsOf(self.lidar->rig);
           })
      .def("frame_count", &AnyRecording::frame_count)
      .def("warnings", [](const AnyRecording& self) { return ListOf(self.warnings()); })
      .def("ground_truth", [](const AnyRecording& self) -> nb::object {
        const std::optional<Trajectory> truth = WithoutGil([&] { return self.ReadTruth(); });
        if (!truth) return nb::none();
        return TupleOf(*truth);
      });
  nb::class_<Guarded<Playback>>(module, "Playback")
      .def(nb::init<const AnyRecording&, bool>())
      .def("next", &NextMessages);

  nb::class_<LiveCamera>(module, "Camera")
      .def("__init__",
           [](LiveCamera* self, const std::filesystem::path& path, int width, int height,
              double fps) { new (self) LiveCamera(path, {width, height, fps}); })
      .def("next", &NextLiveFrame)
      .def("dropped",
           [](const LiveCamera& self) { return WithoutGil([&] { return self.dropped(); }); });
}

}  // namespace stillmap::python
