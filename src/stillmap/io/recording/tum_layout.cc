#include <fmt/core.h>

#include "stillmap/core/error.h"
#include "stillmap/core/text.h"
#include "stillmap/io/file.h"
#include "stillmap/io/folder.h"
#include "stillmap/io/recording/layout.h"
#include "stillmap/io/recording/own_files.h"

namespace stillmap {
namespace {

namespace fs = std::filesystem;

void UseAssociations(const fs::path& path, Layout& layout) {
  layout.name = "TUM, by associations";
  layout.pairs = [path, folder = layout.root](Warnings& warnings) {
    return ReadAssociations(path, folder, warnings);
  };
  const auto reader_of = [&](Source FrameSources::* side) {
    return [path, side, pairs = layout.pairs](Warnings& warnings) {
      SourceList list{path.string()};
      for (const FrameSources& frame : pairs(warnings)) {
        list.times.push_back(frame.time);
        list.sources.push_back(frame.*side);
      }
      return list;
    };
  };
  layout.colour = reader_of(&FrameSources::colour);
  layout.depth = reader_of(&FrameSources::depth);
}

}  // namespace

std::optional<Layout> FindTumLayout(const fs::path& folder, const fs::path& associations) {
  const auto reader_of = [&](const char* name) -> Layout::Reader<SourceList> {
    if (!fs::exists(folder / name)) return {};
    return [=](Warnings& warnings) { return ReadImageList(folder / name, folder, warnings); };
  };
  Layout layout{"TUM", folder, reader_of("rgb.txt"), reader_of("depth.txt"),
                reader_of("right.txt")};
  fs::path pairs = associations;
  if (pairs.empty() && !(layout.colour && layout.depth)) {
    pairs = FindEntry(folder,
                      {"associations.txt", "association.txt", "associate.txt", "associated.txt"});
  }
  if (!pairs.empty()) UseAssociations(pairs, layout);
  if (!layout.colour) return std::nullopt;
  // Going on with one camera would hide that the list is missing.
  if (!layout.depth && fs::is_directory(folder / "depth")) {
    layout.depth = [folder](Warnings&) -> SourceList {
      throw InputError(fmt::format(
          "{} has no depth.txt to list its depth images. Add one, or pass --sensors mono.",
          folder.string()));
    };
  }
  // The published lists name their bag in a comment, which outlasts a renaming of the folder.
  const std::string heading = StartOfFile(folder / "depth.txt", 256);
  if (Contains(heading, "rgbd_dataset_freiburg") || Contains(heading, "rgbd_bonn")) {
    layout.depth_scale = kTumDepthScale;
  }
  AddOwnFiles(layout);
  return layout;
}

}  // namespace stillmap
