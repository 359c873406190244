#pragma once

#include <filesystem>
#include <functional>
#include <map>
#include <optional>
#include <set>
#include <string>

#include "stillmap/io/file_lock.h"

namespace stillmap {

inline constexpr const char* kMapFileName = "map.stillmap";
inline constexpr const char* kSummaryFileName = "summary.json";

using FileNames = std::set<std::string>;

// A map, and what is exported from it.
inline FileNames MapFileNames() {
  return {kMapFileName, "map.ply", "map.bt", "map.yaml", "map.pgm", "objects.yaml"};
}

// A command's output folder, which no other command can write meanwhile. Results are written into
// a draft, `unfinished/N`, and then take the place of the earlier ones as one set. Those move to
// `earlier/N`, unless they have been made again. Other files in the folder are left alone.
class ResultFolder {
 public:
  // Gets a message that says where results other than those in the folder are kept.
  using Tell = std::function<void(const std::string&)>;

  // `names` are all that the command can write. Those of `kept` stay in place, unless the draft
  // has them too. Throws InputError if the folder is busy, or if write protection is in the way.
  ResultFolder(std::filesystem::path folder, const FileNames& names, FileNames kept, Tell tell);
  ResultFolder(const ResultFolder&) = delete;
  ResultFolder& operator=(const ResultFolder&) = delete;
  // Without Finish, the command counts as failed.
  ~ResultFolder();

  const std::filesystem::path& draft() const { return draft_; }
  // In the folder itself if that has no results yet, so that they are where users look after a
  // crash.
  std::filesystem::path CheckpointPath() const;
  bool has_earlier() const { return has_earlier_; }

  // Tells this run from others with the same file names. If the run `extends_earlier_map`, which
  // it then holds in its own, earlier results of the same recipe are not worth keeping.
  void SetRecipe(std::string recipe, bool extends_earlier_map);

  // Returns where the results are. A failed command's stay in the draft if there are earlier ones.
  std::filesystem::path Finish(bool has_succeeded);

 private:
  struct Manifest {
    std::string recipe;
    std::map<std::string, std::string> stamps;  // By name.
  };

  void ReadManifest();
  void WriteManifest(const FileNames& written) const;
  void FindEarlier(const FileNames& names);
  void RemoveEmptyDrafts() const;
  bool IsRemade(const FileNames& names) const;
  void SetEarlierAside(const FileNames& fresh);
  void MoveIn(const FileNames& fresh) const;
  std::filesystem::path KeepDraft() const;

  std::filesystem::path folder_;
  FileNames kept_;
  Tell tell_;
  FileDescriptor folder_lock_{-1};
  std::optional<FileLock> map_lock_;
  Manifest manifest_;
  FileNames earlier_;  // Without those that are kept.
  bool has_earlier_ = false;
  bool is_new_ = false;
  bool writes_map_ = false;
  std::string recipe_;
  bool extends_earlier_map_ = false;
  std::filesystem::path draft_;
};

}  // namespace stillmap
