// `info` on a recording: its streams, and how a run would read them.

#include <fmt/format.h>

#include <nlohmann/json.hpp>

#include "stillmap/app/console.h"
#include "stillmap/app/info/info_command.h"
#include "stillmap/app/recording_output.h"
#include "stillmap/app/setting_text.h"
#include "stillmap/io/recording/inventory.h"
#include "stillmap/io/recording/sensor_choice.h"

namespace stillmap {
namespace {

struct RecordingFacts {
  std::vector<Stream> streams;
  Json run;  // Null if there is a refusal.
  std::string run_text;
  std::string refusal;
  Warnings warnings;
};

void Describe(const Recording& recording, RecordingFacts& facts) {
  const Rig& rig = recording.rig;
  const std::size_t frames = recording.Times().size();
  facts.run = {
      {"sensors", SensorsOf(rig)}, {"frames", frames}, {"topics", TopicsAsJson(recording.topics)}};
  std::string kind = "scans";
  if (rig.has_camera()) {
    const CameraUnit& unit = rig.main_camera();
    const Decoding& decoding = recording.decoding;
    const bool has_depth = unit.kind() == CameraKind::kRgbd;
    facts.run.update({{"calibration", recording.calibration_source},
                      {"depth_scale", has_depth ? Json(decoding.depth_units_per_metre) : Json()},
                      {"registers_depth", decoding.registration != nullptr}});
    kind = fmt::format("frames of {}x{}", unit.camera.width(), unit.camera.height());
  }
  facts.run.update(RigAsJson(rig));
  facts.run_text =
      fmt::format("{}: {} {}\n{}", SensorsOf(rig), frames, kind, SetupAsText(recording));
}

RecordingFacts Examine(const InfoArguments& arguments, const Layout& layout) {
  RecordingFacts facts;
  Warnings all = layout.warnings;
  facts.streams = ListStreams(layout, all);
  try {
    const Recording recording = OpenRecording(arguments.input, layout, arguments.sensor);
    Describe(recording, facts);
    all.insert(all.end(), recording.warnings.begin(), recording.warnings.end());
    if (recording.rig.has_camera()) CheckFrames(recording, all);
    const std::vector<std::string> unused = UnusedSensors(layout, arguments.sensor, {&recording});
    facts.run["unused_sensors"] = unused;
    facts.run_text += UnusedAsText(unused);
  } catch (const InputError& error) {
    facts.refusal = error.what();
  }
  if (facts.streams.empty() && !layout.bag) throw InputError(facts.refusal);
  for (const std::string& warning : all) {
    if (warning != facts.refusal && std::ranges::count(facts.warnings, warning) == 0) {
      facts.warnings.push_back(warning);
    }
  }
  return facts;
}

Json StreamAsJson(const Stream& stream) {
  const auto text = [](const std::string& value) { return value.empty() ? Json() : Json(value); };
  const auto time = [&](Time value) { return stream.count > 0 ? Json(ToSeconds(value)) : Json(); };
  const std::optional<double> rate = stream.Rate();
  Json json = {{"name", stream.name},
               {"type", stream.type},
               {"count", stream.count},
               {"start", time(stream.first)},
               {"end", time(stream.last)},
               {"rate", rate ? Json(*rate) : Json()},
               {"frame", text(stream.frame)},
               {"encoding", text(stream.encoding)},
               {"size", stream.size ? Json(*stream.size) : Json()},
               {"scans", nullptr}};
  if (const auto& scans = stream.scans) {
    json["scans"] = {{"points", scans->points},
                     {"seconds", scans->seconds},
                     {"intensity_range", scans->intensity_range}};
  }
  return json;
}

std::string DetailsOf(const Stream& stream) {
  std::vector<std::string> details;
  if (stream.size) details.push_back(fmt::format("{}", fmt::join(*stream.size, "x")));
  if (!stream.encoding.empty()) details.push_back(stream.encoding);
  if (const auto& scans = stream.scans) {
    details.push_back(fmt::format("{} points", scans->points));
    details.push_back(scans->seconds > 0 ? fmt::format("timed over {:.3g} s", scans->seconds)
                                         : "no times");
    details.push_back(scans->intensity_range > 0
                          ? fmt::format("intensity to {}", scans->intensity_range)
                          : "no intensity");
  }
  if (!stream.frame.empty()) details.push_back("in " + stream.frame);
  return fmt::to_string(fmt::join(details, ", "));
}

void PrintStreams(const std::vector<Stream>& streams) {
  std::size_t name_width = 14;
  std::size_t type_width = 4;
  for (const Stream& stream : streams) {
    name_width = std::max(name_width, stream.name.size());
    type_width = std::max(type_width, stream.type.size());
  }
  const auto print = [&](std::string_view name, std::string_view type,
                         const std::array<std::string, 4>& cells) {
    std::string line = fmt::format("{:{}}  {:{}} {:>8} {:>8} {:>9}  {}", name, name_width, type,
                                   type_width, cells[0], cells[1], cells[2], cells[3]);
    fmt::print("{}\n", line.erase(line.find_last_not_of(' ') + 1));
  };
  print("Stream", "Type", {"Count", "Hz", "Seconds", ""});
  for (const Stream& stream : streams) {
    const std::optional<double> rate = stream.Rate();
    print(stream.name, stream.type,
          {std::to_string(stream.count), rate && *rate < 1e6 ? fmt::format("{:.1f}", *rate) : "",
           rate ? fmt::format("{:.2f}", ToSeconds(stream.last - stream.first)) : "",
           DetailsOf(stream)});
  }
}

}  // namespace

void RecordingInfo(const InfoArguments& arguments, const Layout& layout) {
  const auto [streams, run, run_text, refusal, warnings] = Examine(arguments, layout);
  if (arguments.json) {
    Json list = Json::array();
    for (const Stream& stream : streams) list.push_back(StreamAsJson(stream));
    fmt::print("{}", FormatJson({{"kind", "recording"},
                                 {"layout", layout.name},
                                 {"streams", list},
                                 {"run", run},
                                 {"refusal", run.is_null() ? Json(refusal) : Json()},
                                 {"warnings", warnings}}));
  } else {
    fmt::print("Recording       {} ({})\n\n", arguments.input, layout.name);
    PrintStreams(streams);
    if (!run.is_null()) {
      fmt::print("\nA run takes     {}", run_text);
    } else {
      fmt::print("\nA run would stop: {}\n", refusal);
    }
  }
  std::fflush(stdout);
  for (const std::string& warning : warnings) Warn(warning);
}

}  // namespace stillmap
