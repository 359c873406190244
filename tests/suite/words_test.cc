#include "stillmap/suite/words.h"

#include <set>

#include "support/checks.h"

namespace stillmap::test {
namespace {

using suite::SplitWords;
using testing::ElementsAre;

TEST(Words, AreSplitAsAShellWould) {
  EXPECT_THAT(SplitWords("  a\tb\n"), ElementsAre("a", "b"));
  EXPECT_THAT(SplitWords(R"(a\ b 'c "d' "e \" \n" '' x'y z')"),
              ElementsAre("a b", "c \"d", "e \" \\n", "", "xy z"));
  EXPECT_THAT([] { SplitWords("it's"); }, RefusesWith("not closed"));
}

TEST(Words, WhatIsPutInStaysText) {
  EXPECT_EQ(suite::WithPlaceholders("{a}/{b}{c}{", {{"a", "{b}"}, {"b", "$x"}}), "{b}/$x{c}{");
  setenv("STILLMAP_TEST_WORD", "${PATH}", 1);
  EXPECT_EQ(suite::WithVariables("$1 ${STILLMAP_TEST_WORD}!"), "$1 ${PATH}!");
  EXPECT_THAT([] { suite::WithVariables("${STILLMAP_TEST_UNSET}"); }, RefusesWith("is not set"));
}

TEST(Words, EachNameHasAFolderOfItsOwn) {
  std::set<std::string> folders;
  for (const char* name : {"a/b", "a%2Fb", "a_b", "a b", "..", ".", "a+seed1", "ä"}) {
    const std::string folder = suite::FolderNameOf(name);
    EXPECT_EQ(folder.find_first_of("/.+= "), std::string::npos) << folder;
    EXPECT_TRUE(folders.insert(folder).second) << folder;
  }
}

}  // namespace
}  // namespace stillmap::test
