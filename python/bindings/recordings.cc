#include <fmt/core.h>

#include "module.h"
#include "stillmap/app/setting_text.h"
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

using SharedRecording = std::shared_ptr<const Recording>;

struct OpenedRecording {
  SharedRecording recording;
};

// It keeps its recording alive.
struct RecordingPlayback {
  RecordingPlayback(const OpenedRecording& opened, bool use_thread)
      : recording(opened.recording), playback(*recording, use_thread ? 1 : 0) {}

  SharedRecording recording;
  Guarded<Playback> playback;
};

SharedRecording OpenForPython(const std::filesystem::path& path, const SensorOverrides& overrides) {
  return std::make_shared<const Recording>(
      OpenRecording(path, FindLayout(path, overrides), overrides));
}

KnownSensors SensorsIn(const OpenedRecording& opened) {
  const Rig& rig = opened.recording->rig;
  if (rig.has_camera()) return {.camera = Calibration{rig}};
  return {.lidar = rig};
}

// The message or None, and its fault.
nb::object NextMessage(RecordingPlayback& self) {
  std::optional<Message> message = WithoutGil([&] {
    return self.playback.With([](Playback& playback) -> std::optional<Message> {
      Message* const next = playback.Next();
      if (next == nullptr) return std::nullopt;
      return std::exchange(*next, {});
    });
  });
  if (!message) return nb::none();
  if (!message->fault.empty()) return nb::make_tuple(nb::none(), TextOf(message->fault));
  return nb::make_tuple(TupleOf(std::move(*message)), "");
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
  return TupleOf(Message{kCameraId, time, std::move(*frame)});
}

}  // namespace

void BindRecordings(nb::module_& module) {
  nb::class_<OpenedRecording>(module, "Recording")
      .def(
          "__init__",
          [](OpenedRecording* self, const std::filesystem::path& path,
             const SessionSettings& settings, const std::string& sensors, std::optional<double> fps,
             const std::map<std::string, std::string>& names) {
            WithoutGil([&] {
              new (self) OpenedRecording{
                  OpenForPython(path, OverridesFrom(settings, sensors, fps, names))};
            });
          },
          nb::arg("path"), nb::arg("settings"), nb::arg("sensors"), nb::arg("fps").none(),
          nb::arg("names"))
      .def("calibration", &SensorsIn)
      .def("sensors", [](const OpenedRecording& self) { return SensorsOf(self.recording->rig); })
      .def("frame_count",
           [](const OpenedRecording& self) { return self.recording->Times().size(); })
      .def("warnings", [](const OpenedRecording& self) { return ListOf(self.recording->warnings); })
      .def("ground_truth", [](const OpenedRecording& self) -> nb::object {
        const std::optional<Trajectory> truth =
            WithoutGil([&] { return self.recording->ReadTruth(); });
        if (!truth) return nb::none();
        return TupleOf(*truth);
      });
  nb::class_<RecordingPlayback>(module, "Playback")
      .def(nb::init<const OpenedRecording&, bool>())
      .def("next", &NextMessage);

  nb::class_<LiveCamera>(module, "Camera")
      .def("__init__",
           [](LiveCamera* self, const std::filesystem::path& path, int width, int height,
              double fps) { new (self) LiveCamera(path, {width, height, fps}); })
      .def("next", &NextLiveFrame)
      .def("dropped",
           [](const LiveCamera& self) { return WithoutGil([&] { return self.dropped(); }); });
}

}  // namespace stillmap::python
