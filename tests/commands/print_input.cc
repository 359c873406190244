// Prints, as JSON, the values that our readers find, so that tests can hold them against others'.
//   print_input bag PATH          Each topic's messages
//   print_input cloud FILE        Its points
//   print_input frame PATH INDEX  A frame as a run gets it: bytes follow the line of JSON

#include <fmt/core.h>

#include <iostream>
#include <nlohmann/json.hpp>

#include "stillmap/io/bag/bag_contents.h"
#include "stillmap/io/cloud/cloud_file.h"
#include "stillmap/io/recording/frame_loader.h"

namespace stillmap {
namespace {

using nlohmann::json;

json RowsOf(const std::vector<LidarPoint>& points) {
  json rows = json::array();
  for (const auto& [p, intensity, seconds, ring] : points) {
    rows.push_back({p.x(), p.y(), p.z(), intensity, seconds, ring});
  }
  return rows;
}

json ValuesOf(const Pose& pose) {
  Eigen::Matrix<double, 3, 4, Eigen::RowMajor> matrix;
  matrix << pose.rotation, pose.translation;
  return std::vector(matrix.data(), matrix.data() + matrix.size());
}

json DescribeLarge(const BagMessage& message) {
  SourceReader reader;
  const Time stamp = message.topic->places[message.index].stamp;
  if (IsScan(message.topic->kind)) {
    const LidarScan scan = ScanOf(reader.ReadScan(message), stamp, UINT8_MAX);
    return {
        {"stamp", stamp.count()}, {"start", scan.start.count()}, {"points", RowsOf(scan.points)}};
  }
  ColourImage image;
  reader.ReadColour(message, image);
  std::vector<Rgb> pixels;
  for (int i = 0; i < image.size(); i += 1 + image.size() / 1000) pixels.push_back(image[i]);
  return {{"stamp", stamp.count()}, {"size", {image.width(), image.height()}}, {"pixels", pixels}};
}

json DescribeBag(const char* path) {
  const auto bag = std::make_shared<BagContents>(
      path, BagContents::Interest{[](const Topic&) { return true; }, true});
  json topics = json::object();
  for (const Topic& topic : bag->topics()) {
    json& messages = topics[topic.name()] = json::array();
    for (std::size_t i = 0; i < topic.places.size(); ++i) {
      messages.push_back(DescribeLarge({{bag, &topic}, i}));
    }
    for (const auto& [time, w, a] : topic.samples) {
      messages.push_back(
          {{"stamp", time.count()}, {"values", {w.x(), w.y(), w.z(), a.x(), a.y(), a.z()}}});
    }
    for (const auto& [time, pose] : topic.poses) {
      messages.push_back({{"stamp", time.count()}, {"values", ValuesOf(pose)}});
    }
    if (const auto& info = topic.camera) {
      messages.push_back({{"k", info->matrix}, {"d", info->distortion}, {"p", info->projection}});
    }
  }
  for (const auto& [parent, child] : bag->transforms().MovingLinks()) {
    json& messages = topics[fmt::format("/tf:{}.{}", parent, child)];
    for (const auto& [time, pose] :
         bag->transforms().Track(parent, child).value_or(Trajectory()).poses) {
      messages.push_back({{"stamp", time.count()}, {"values", ValuesOf(pose)}});
    }
  }
  return topics;
}

void PrintFrame(const char* path, std::size_t index) {
  const Recording recording = OpenCameraRecording(path, {});
  Frame frame;
  FrameLoader(recording).Load(recording.frames.at(index), frame);
  std::cout << json{{"shape", {frame.colour.height(), frame.colour.width()}},
                    {"units", recording.rig.main_camera().depth_units_per_metre}}
            << '\n';
  for (const auto bytes :
       {std::as_bytes(frame.colour.pixels()), std::as_bytes(frame.depth.pixels())}) {
    std::cout.write(reinterpret_cast<const char*>(bytes.data()), std::ssize(bytes));
  }
}

}  // namespace
}  // namespace stillmap

int main(int count, char** arguments) try {
  const std::string_view kind = count > 2 ? arguments[1] : "";
  if (kind == "bag") {
    std::cout << stillmap::DescribeBag(arguments[2]);
  } else if (kind == "cloud") {
    std::cout << stillmap::RowsOf(stillmap::ReadCloud(arguments[2]).points);
  } else if (kind == "frame" && count == 4) {
    stillmap::PrintFrame(arguments[2], std::stoul(arguments[3]));
  } else {
    return 2;
  }
  return 0;
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 1;
}
