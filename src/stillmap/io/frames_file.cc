#include "stillmap/io/frames_file.h"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cctype>
#include <cmath>
#include <iterator>
#include <limits>

#include "stillmap/core/error.h"
#include "stillmap/core/text.h"
#include "stillmap/io/file.h"
#include "stillmap/io/text_table.h"

namespace stillmap {
namespace {

TrackingState StateAt(const TextTable& table, std::size_t column) {
  const std::string name = Lowered(table.fields()[column]);
  const auto index = std::ranges::find(kStateNames, name) - kStateNames.begin();
  if (index == std::ssize(kStateNames)) table.FailAt(column, "tracked, predicted or lost");
  return static_cast<TrackingState>(index);
}

int IntegerAt(const TextTable& table, std::size_t column) {
  const double number = table.NumberAt(column);
  if (number != std::round(number) || std::abs(number) > std::numeric_limits<int>::max()) {
    table.FailAt(column, "a whole number");
  }
  return static_cast<int>(number);
}

}  // namespace

void WriteFramesFile(const std::filesystem::path& path, std::span<const FrameStatus> frames) {
  std::string text = "time,state,map_id,inliers,moving_share\n";
  for (const FrameStatus& frame : frames) {
    fmt::format_to(std::back_inserter(text), "{},{},{},{},{:.3f}\n", FormatTime(frame.time),
                   NameOf(frame.state), frame.map_id, frame.inliers, frame.moving_share);
  }
  WriteFileAtomically(path, text);
}

std::vector<FrameStatus> ReadFramesFile(const std::filesystem::path& path) {
  TextTable table(path);
  std::vector<FrameStatus> frames;
  while (table.NextRow()) {
    const std::optional<std::size_t> time = table.FindColumn({"time"});
    const std::optional<std::size_t> state = table.FindColumn({"state"});
    if (!time || !state) table.Fail("expected a header above, with the columns time and state.");
    table.ExpectColumns(table.header().size(), "as in the header");
    FrameStatus frame{table.TimeAt(*time), StateAt(table, *state)};
    if (const auto column = table.FindColumn({"map_id", "map id"})) {
      frame.map_id = IntegerAt(table, *column);
    }
    if (const auto column = table.FindColumn({"inliers"})) {
      frame.inliers = IntegerAt(table, *column);
    }
    if (const auto column = table.FindColumn({"moving_share", "moving share"})) {
      frame.moving_share = table.NumberAt(*column);
    }
    frames.push_back(frame);
  }
  if (frames.empty()) throw InputError(fmt::format("{} holds no frames.", path.string()));
  return frames;
}

}  // namespace stillmap
