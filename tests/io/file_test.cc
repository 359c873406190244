#include "stillmap/io/file.h"

#include "support/checks.h"
#include "support/scratch_folder.h"

namespace stillmap::test {
namespace {

namespace fs = std::filesystem;

TEST(File, ReplacesContentAndLeavesNothingElse) {
  const ScratchFolder folder;
  const fs::path path = folder.Write("a", "old and longer");
  WriteFileAtomically(path, "new");
  std::string content;
  ReadFile(path, 3, content);
  EXPECT_EQ(content, "new");
  EXPECT_EQ(std::distance(fs::directory_iterator(folder.path()), {}), 1);
}

TEST(File, CleansUpAfterAFailedWrite) {
  const ScratchFolder folder;
  fs::create_directory(folder.path() / "taken");
  EXPECT_THROW(WriteFileAtomically(folder.path() / "taken", "x"), std::runtime_error);
  EXPECT_EQ(std::distance(fs::directory_iterator(folder.path()), {}), 1);
}

TEST(File, NamesWhyItCannotBeUsed) {
  const ScratchFolder folder;
  const fs::path file = folder.Write("a", "12345");
  std::string content;
  EXPECT_THAT([&] { ReadFile(file, 4, content); }, RefusesWith("larger than the limit"));
  EXPECT_THAT([&] { ReadFile(folder.path() / "b", 9, content); }, RefusesWith("b does not exist"));
  EXPECT_THAT([&] { ReadFile(folder.path(), 9, content); }, RefusesWith("directory"));
  EXPECT_THAT([&] { PrepareOutputFolder(file); }, RefusesWith("output folder"));
}

}  // namespace
}  // namespace stillmap::test
