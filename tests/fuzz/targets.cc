// libFuzzer's entry for each parser, chosen by --target=NAME. An InputError is a right answer; any
// other exception, a crash, a hang or a large allocation is a finding.

#include <fmt/core.h>

#include <cstdlib>
#include <fstream>
#include <map>

#include "stillmap/io/bag/bag_trajectory.h"
#include "stillmap/io/bag/messages.h"
#include "stillmap/io/calibration/calibration_file.h"
#include "stillmap/io/calibration/own_format.h"
#include "stillmap/io/cloud/cloud_file.h"
#include "stillmap/io/compressed_depth.h"
#include "stillmap/io/compression.h"
#include "stillmap/io/frames_file.h"
#include "stillmap/io/imu_file.h"
#include "stillmap/io/packed_image.h"
#include "stillmap/io/recording/inventory.h"
#include "stillmap/io/recording/mask_folder.h"
#include "stillmap/io/trajectory_file.h"
#include "stillmap/labels/coco.h"
#include "stillmap/map/map_reader.h"
#include "stillmap/places/graph/graph_file.h"
#include "stillmap/places/ranking/weights.h"
#include "stillmap/sim/scenario/scenario_file.h"
#include "support/scratch_folder.h"

namespace stillmap::test {
namespace {

namespace fs = std::filesystem;

using Target = void (*)(std::string_view);

fs::path Stored(std::string_view bytes, std::string_view name = kMaskLabelsFile) {
  static const ScratchFolder folder;
  fs::path path = folder.path() / name;
  std::ofstream(path, std::ios::binary) << bytes;
  return path;
}

template <typename... Reads>
void TryEach(const Reads&... reads) {
  const auto attempt = [](const auto& read) {
    try {
      read();
    } catch (const InputError&) {
      return;
    }
  };
  (attempt(reads), ...);
}

// All that `info` and `eval` do with it.
void ReadAsBag(std::string_view bytes) {
  const fs::path path = Stored(bytes);
  Warnings warnings;
  const auto inspect = [&] {
    const SensorOverrides overrides{.wants_lidar = true};
    const Layout layout = BagLayout(path, overrides);
    ListStreams(layout, warnings);
    CheckFrames(OpenCameraRecording(path, layout, overrides), warnings);
  };
  TryEach(inspect, [&] {
    ReadBagTrajectory(path, bytes.size() % 2 == 0 ? "" : "/tf:world.camera", "", warnings);
  });
}

// The first byte gives the kind and the serialisation.
void ReadAsMessage(std::string_view bytes) {
  using enum MessageKind;
  const auto choice = ByteCursor(bytes).Take<std::uint8_t>();
  const auto kind = static_cast<MessageKind>(choice / 2 % 10);
  MessageReader reader(bytes.substr(1),
                       choice % 2 == 0 ? Serialisation::kRos1 : Serialisation::kCdr);
  const Time stamp = reader.TakeHeader().stamp;
  ColourImage colour;
  StoredDepth depth;
  if (kind == kImage) {
    const RawImage raw = reader.TakeImage();
    TryEach([&] { DecodeRawColour(raw, 4, colour); }, [&] { DecodeRawDepth(raw, depth); });
  } else if (kind == kCompressedImage) {
    const CompressedImage image = reader.TakeCompressedImage();
    std::string pixels;
    if (image.format == kPackedImageFormat) {
      DecodeRawColour(UnpackImage(image.data, pixels), 4, colour);
    } else {
      DecodeCompressedDepth(image.format, image.data, depth);
    }
  } else if (kind == kCameraInfo) {
    const CameraInfo info = reader.TakeCameraInfo();
    TryEach([&] { info.ToCamera(false); }, [&] { info.ToCamera(true); },
            [&] { info.ImageFromCamera(true); });
  } else if (IsScan(kind)) {
    ScanOf(reader.TakeScan(kind), stamp, 1);
  } else if (kind == kImu) {
    reader.TakeImu(stamp);
  } else {
    reader.TakePose();
  }
}

void ReadAsImage(std::string_view bytes) {
  ColourImage colour;
  DepthImage depth;
  TryEach([&] { DecodeColour(bytes, 2, colour); }, [&] { DecodeDepth(bytes, depth); },
          [&] { ReadLabelImage(Stored(bytes)); });
}

void ReadAsTable(std::string_view bytes) {
  const fs::path path = Stored(bytes);
  Warnings warnings;
  const auto read_imu = [&] {
    std::vector<ImuSample> samples = ReadImuFile(path, warnings);
    CheckImu(samples, Time(0), std::chrono::seconds(1), warnings);
  };
  TryEach([&] { ReadImageList(path, "", warnings); }, [&] { ReadAssociations(path, "", warnings); },
          [&] { ReadTimes(path); }, read_imu, [&] { ReadFramesFile(path); },
          [&] { MaskFolder(path.parent_path()); });
}

void ReadAsScenario(std::string_view bytes) {
  sim::Scenario scenario;
  sim::ApplyScenarioText(std::string(bytes), "", std::nullopt, scenario);
  sim::FormatScenario(scenario);
}

// The three containers differ only in their seeds.
const std::map<std::string_view, Target> kTargets = {
    {"ros1_bag", ReadAsBag},
    {"mcap", ReadAsBag},
    {"sqlite_bag", ReadAsBag},
    {"message", ReadAsMessage},
    {"image", ReadAsImage},
    {"pcd",
     [](std::string_view bytes) {
       TryEach([&] { ParsePcd(bytes); }, [&] { ParseKittiScan(bytes); });
     }},
    {"ply", [](std::string_view bytes) { ParsePly(bytes); }},
    {"calibration",
     [](std::string_view bytes) {
       const auto path = Stored(bytes);
       if (IsLidarCalibration(path)) {
         ReadLidarCalibration(path);
       } else {
         ReadCalibration(path);
       }
     }},
    {"trajectory", [](std::string_view bytes) { ReadTrajectory(Stored(bytes)); }},
    {"colmap",
     [](std::string_view bytes) {
       TryEach([&] { ReadTrajectory(Stored(bytes, "images.bin")); },
               [&] { ReadTrajectory(Stored(bytes, "images.txt")); });
     }},
    {"table", ReadAsTable},
    {"map", [](std::string_view bytes) { ReadMap(Stored(bytes)); }},
    {"scenario", ReadAsScenario},
    // Packed here, or the checksum would refuse nearly all.
    {"graph",
     [](std::string_view bytes) {
       places::DecodeGraph("",
                           std::string("STILLMAP GRAPH\n\1\0\0\0", 19) + CompressWithZstd(bytes));
     }},
    {"coco",
     [](std::string_view bytes) {
       labels::Faults faults;
       labels::ReadCoco(Stored(bytes), faults);
     }},
    {"weights", [](std::string_view bytes) { places::ParseWeights("", bytes); }},
};

Target chosen_target = nullptr;

}  // namespace

// NOLINTNEXTLINE(readability-non-const-parameter): libFuzzer's signature.
extern "C" int LLVMFuzzerInitialize(int* count, char*** arguments) {
  for (const std::string_view argument : std::span(*arguments, *count)) {
    for (const auto& [name, target] : kTargets) {
      if (argument == fmt::format("--target={}", name)) chosen_target = target;
    }
  }
  if (chosen_target != nullptr) return 0;
  for (const auto& [name, target] : kTargets) fmt::print("--target={}\n", name);
  std::exit(2);
}

extern "C" int LLVMFuzzerTestOneInput(const char* data, std::size_t size) {
  TryEach([&] { chosen_target({data, size}); });
  return 0;
}

}  // namespace stillmap::test
