#pragma once

#include <filesystem>

#include "stillmap/sim/scenario/scenario.h"

namespace stillmap::dataset {

// Which images a data set has, and where they go.
struct Plan {
  static constexpr int kMaxImages = 1'000'000;

  sim::Scenario scenario;
  int images = 0;
  std::filesystem::path folder;
  std::filesystem::path assets;

  // Worlds count from 0, and images from 1.
  int worlds() const { return (images + ImagesPerWorld() - 1) / ImagesPerWorld(); }
  int FirstImageOf(int world) const { return std::min(world * ImagesPerWorld(), images) + 1; }
  // Every fifth is for "val", and the others are for "train".
  static std::string SplitOf(int world) { return world % 5 == 1 ? "val" : "train"; }
  // With a seed that the data sets of other seeds all but never have.
  sim::Scenario ScenarioOf(int world) const;
  // Written last, so a world that has it is whole.
  std::filesystem::path RecordOf(int world) const;

 private:
  // A small set too has five worlds.
  int ImagesPerWorld() const {
    return std::min(scenario.dataset.images_per_world, (images + 4) / 5);
  }
};

// Throws InputError if the scenario cannot give a data set, or the folder holds something else.
void Claim(const Plan& plan);

}  // namespace stillmap::dataset
