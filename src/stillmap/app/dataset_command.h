#pragma once

#include <optional>
#include <string>

namespace stillmap {

struct DatasetArguments {
  std::string scenario;
  std::string output;
  int images = 0;
  std::optional<int> seed;
  std::string assets;
  std::string scheduler;
  int threads = 1;
  bool json = false;
};

// False if it was interrupted.
bool MakeDataset(const DatasetArguments& arguments);

// The hidden command by which `stillmap train` reads its data: it checks a split of any data set,
// and prints it as COCO's, with whole paths.
inline constexpr const char* kCheckedLabelsCommand = "checked-labels";
void PrintCheckedLabels(const std::string& path, const std::string& split);

}  // namespace stillmap
