// Prints a model's detections in images as JSON lines, to be held against labels or another
// decoder. A mask is the lengths of its runs down the columns, as in COCO.

#include <fmt/core.h>

#include <cstdio>
#include <nlohmann/json.hpp>

#include "stillmap/io/recording/source_reader.h"
#include "stillmap/nn/yolo_segmenter.h"

namespace stillmap {
namespace {

std::vector<int> RunsOf(const Detection& detection, const ColourImage& image) {
  std::vector<int> runs = {0};
  for (int x = 0; x < image.width(); ++x) {
    for (int y = 0; y < image.height(); ++y) {
      if (detection.Covers(x, y) != (runs.size() % 2 == 0)) runs.push_back(0);
      ++runs.back();
    }
  }
  return runs;
}

void PrintDetections(const char* model, float min_score, std::span<char*> images) {
  YoloSegmenter segmenter(model, 640, 480, min_score);
  SourceReader reader;
  ColourImage image;
  for (const char* path : images) {
    reader.ReadColour(std::filesystem::path(path), image);
    nlohmann::json found = nlohmann::json::array();
    for (const Detection& detection : segmenter.Segment(image)) {
      const Eigen::AlignedBox2f& box = detection.box;
      found.push_back({{"class", segmenter.class_names()[detection.class_id]},
                       {"class_id", detection.class_id},
                       {"score", detection.score},
                       {"box", {box.min().x(), box.min().y(), box.max().x(), box.max().y()}}});
      if (!detection.mask.empty()) found.back()["runs"] = RunsOf(detection, image);
    }
    fmt::print("{}\n", found.dump());
  }
}

}  // namespace
}  // namespace stillmap

int main(int argc, char** argv) {
  if (argc < 4) {
    std::fputs("usage: print_detections MODEL MIN_SCORE IMAGE...\n", stderr);
    return 2;
  }
  try {
    stillmap::PrintDetections(argv[1], std::stof(argv[2]), {argv + 3, argv + argc});
  } catch (const std::exception& error) {
    std::fprintf(stderr, "error: %s\n", error.what());
    return 1;
  }
  return 0;
}
