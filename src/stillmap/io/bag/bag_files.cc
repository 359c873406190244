#include "stillmap/io/bag/bag_files.h"

#include <fcntl.h>
#include <fmt/core.h>
#include <unistd.h>

#include <algorithm>
#include <cstdlib>
#include <fstream>
#include <set>

#include "stillmap/core/text.h"
#include "stillmap/io/bag/byte_window.h"
#include "stillmap/io/bytes.h"
#include "stillmap/io/compression.h"
#include "stillmap/io/file.h"
#include "stillmap/io/folder.h"
#include "stillmap/io/yaml_file.h"

namespace stillmap {
namespace {

namespace fs = std::filesystem;

constexpr const char* kBagMetadata = "metadata.yaml";
// Each stays open, and a process may usually open 1024 files.
constexpr std::size_t kMaxBagParts = 900;
// Even a bag of black images shrinks by less.
constexpr std::uint64_t kMaxCompressionRatio = 20'000;
constexpr std::size_t kMagicBytes = 16;

struct Container {
  std::string_view magic;
  std::string_view name;
  std::unique_ptr<Storage> (*open)(const fs::path&);
};

const Container* ContainerOf(std::string_view start) {
  static constexpr std::array<Container, 3> kContainers = {{
      {"#ROSBAG V", "ROS 1 bag", OpenRos1Storage},
      {"\x89MCAP", "MCAP", OpenMcapStorage},
      {"SQLite format 3", "ROS 2 SQLite bag", OpenSqliteStorage},
  }};
  for (const Container& container : kContainers) {
    if (start.starts_with(container.magic)) return &container;
  }
  return nullptr;
}

// Its content goes when the last reader closes it. Where the file system allows, it has no name
// until it is asked for one, so that a process which is killed while writing leaves nothing.
class ScratchFile {
 public:
  ScratchFile() {
    const char* const given = std::getenv("TMPDIR");
    // /tmp is often kept in memory.
    const fs::path folder = given != nullptr ? given : "/var/tmp";
    path_ = folder / "stillmap-XXXXXX";
    const int named = mkstemp(path_.data());
    if (named < 0) Fail();
    close(named);
    unnamed_ = open(folder.c_str(), O_TMPFILE | O_RDWR | O_CLOEXEC, 0600);
    if (unnamed_ >= 0) unlink(path_.c_str());
  }
  ScratchFile(const ScratchFile&) = delete;
  ScratchFile& operator=(const ScratchFile&) = delete;
  ~ScratchFile() {
    unlink(path_.c_str());
    if (unnamed_ >= 0) close(unnamed_);
  }

  std::string PathForWriting() const {
    return unnamed_ < 0 ? path_ : fmt::format("/proc/self/fd/{}", unnamed_);
  }

  // SQLite opens only what has a name. Call it once.
  const std::string& Name() const {
    if (unnamed_ >= 0 && linkat(AT_FDCWD, PathForWriting().c_str(), AT_FDCWD, path_.c_str(),
                                AT_SYMLINK_FOLLOW) != 0) {
      Fail();
    }
    return path_;
  }

  [[noreturn]] void Fail() const {
    throw std::runtime_error(fmt::format(
        "a compressed bag cannot be unpacked in {}. Set TMPDIR to a folder with room for it.",
        fs::path(path_).parent_path().string()));
  }

 private:
  std::string path_;
  int unnamed_ = -1;
};

void UnpackWholeFile(const fs::path& path, const ScratchFile& scratch) {
  constexpr std::uint64_t kPieceBytes = 1 << 12;
  ByteWindow file = ByteWindow::OfFile(path);
  std::ofstream output(scratch.PathForWriting(), std::ios::binary);
  std::uint64_t read = 0;
  std::uint64_t written = 0;
  const auto more = [&] {
    const std::string_view piece = file.At(read, kPieceBytes);
    read += piece.size();
    return piece;
  };
  // A file that is cut off shows as such when it is walked.
  Decompress(Codec::kZstd, more, [&](std::string_view piece) {
    if (written == 0 && !piece.empty() && ContainerOf(piece) == nullptr) {
      throw FormatError("what it holds is no bag");
    }
    written += piece.size();
    if (written / kMaxCompressionRatio > read) {
      throw FormatError(
          fmt::format("it expands beyond the limit of {} times its size", kMaxCompressionRatio));
    }
    return (output << piece).good();
  });
  if (!output.flush()) scratch.Fail();
}

// As rosbag and rosbag2 end the names of a split bag's files: _0, _1 and so on.
std::string PartNumberOf(const fs::path& path) {
  const std::string stem = (path.extension() == ".zstd" ? path.stem() : path).stem().string();
  const std::size_t mark = stem.find_last_not_of("0123456789");
  return mark != std::string::npos && stem[mark] == '_' ? stem.substr(mark + 1) : "";
}

std::vector<fs::path> BagFilesIn(const fs::path& folder) {
  std::vector<fs::path> paths = FilesIn(folder, {".bag", ".db3", ".mcap", ".zstd"});
  // Playing a compressed bag leaves its unpacked twin behind.
  std::erase_if(paths, [](const fs::path& path) {
    return !fs::is_regular_file(path) ||
           (path.extension() == ".zstd" && fs::exists(path.parent_path() / path.stem()));
  });
  return paths;
}

std::vector<fs::path> ListedParts(const fs::path& folder, std::vector<std::string>& warnings) {
  YamlSection file = ReadYaml(folder / kBagMetadata);
  std::optional<YamlSection> information = file.Section("rosbag2_bagfile_information");
  std::vector<fs::path> parts;
  if (!information) return parts;
  for (const std::string& name :
       information->Texts("relative_file_paths").value_or(std::vector<std::string>())) {
    // Early versions put the folder's own name in front.
    const fs::path part = folder / fs::path(name).filename();
    if (fs::is_regular_file(part)) {
      parts.push_back(part);
    } else {
      warnings.push_back(fmt::format("{} lists {}, which is missing.",
                                     (folder / kBagMetadata).string(),
                                     Printable(name, kMaxTopicNameBytes)));
    }
  }
  return parts;
}

std::vector<fs::path> PartsInFolder(const fs::path& folder, std::vector<std::string>& warnings) {
  std::vector<fs::path> parts;
  try {
    if (fs::exists(folder / kBagMetadata)) parts = ListedParts(folder, warnings);
  } catch (const InputError& error) {
    warnings.push_back(fmt::format("{} The bag is read without it.", error.what()));
  }
  if (!parts.empty()) return parts;
  parts = BagFilesIn(folder);
  if (parts.empty()) throw InputError(folder.string() + " holds no .db3 or .mcap file.");
  std::set<std::string> numbers;
  for (const fs::path& part : parts) numbers.insert(PartNumberOf(part));
  if (parts.size() > 1 && (numbers.size() < parts.size() || numbers.contains(""))) {
    throw InputError(fmt::format("{} holds several bags, such as {} and {}. Name one of them.",
                                 folder.string(), parts[0].filename().string(),
                                 parts[1].filename().string()));
  }
  return parts;
}

}  // namespace

bool IsBag(const fs::path& path) {
  if (fs::is_directory(path)) return !BagFilesIn(path).empty();
  if (path.filename() == kBagMetadata) return IsBag(fs::absolute(path).parent_path());
  const std::string start = StartOfFile(path, kMagicBytes);
  return ContainerOf(start) != nullptr || start.starts_with(kZstdMagic) ||
         (fs::is_regular_file(path) && HasExtension(path, {".bag", ".db3", ".mcap"}));
}

std::vector<fs::path> PartsOfBag(const fs::path& path, std::vector<std::string>& warnings) {
  if (path.filename() == kBagMetadata) {
    return PartsInFolder(fs::absolute(path).parent_path(), warnings);
  }
  if (!fs::is_directory(path)) return {path};
  std::vector<fs::path> parts = PartsInFolder(path, warnings);
  if (parts.size() > kMaxBagParts) {
    throw InputError(fmt::format("{} has {} files, beyond the limit of {}.", path.string(),
                                 parts.size(), kMaxBagParts));
  }
  return parts;
}

BagPart OpenBagPart(const fs::path& path) {
  std::string start(ByteWindow::OfFile(path).At(0, kMagicBytes));
  std::optional<ScratchFile> scratch;
  fs::path plain = path;
  if (start.starts_with(kZstdMagic)) {
    UnpackWholeFile(path, scratch.emplace());
    plain = scratch->Name();
    start = StartOfFile(plain, kMagicBytes);
  }
  const Container* const container = ContainerOf(start);
  if (container == nullptr) {
    throw FormatError(start.empty()
                          ? "it is empty"
                          : "it does not begin as a ROS 1 bag, a SQLite database or MCAP does");
  }
  return {path, container->name, container->open(plain)};
}

}  // namespace stillmap
