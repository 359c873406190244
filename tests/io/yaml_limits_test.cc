#include "stillmap/io/yaml_limits.h"

#include <gmock/gmock.h>

#include <string>

#include "stillmap/core/error.h"

namespace stillmap {
namespace {

std::string YamlLines(const std::string& line, int count) {
  std::string text;
  for (int i = 0; i < count; ++i) text += line + '\n';
  return text;
}

auto RefusesYamlWith(const char* words) {
  return testing::ThrowsMessage<InputError>(testing::HasSubstr(words));
}

TEST(YamlLimits, TakeTheLastValueThatIsAllowedAndRefuseTheNext) {
  // 15 values a line, with every kind of mark. The outer list is one more, and 14 fill up.
  const std::string full =
      YamlLines("- a: [-1, 1e-3, {b: 12:30, c: [x, y, z]}, v, w]", 19'999) + YamlLines("- 1", 14);
  EXPECT_NO_THROW(CheckYamlLimits(full, "full"));
  EXPECT_THAT([&] { CheckYamlLimits(full + "- 1\n", "over"); },
              RefusesYamlWith("over, line 20014: the file has more than the limit of 300000"));
}

// The fault in the first line would be met first by any parser.
TEST(YamlLimits, RefuseBeforeParsing) {
  for (const char* line : {"- 1", "a: 1", "1,", "[]", "---"}) {
    EXPECT_THAT([&] { CheckYamlLimits("]\n" + YamlLines(line, 300'001), "a"); },
                RefusesYamlWith("limit of 300000 values"))
        << line;
  }
  EXPECT_THAT([] { CheckYamlLimits("]\n" + std::string(20'000, '{'), "a"); },
              RefusesYamlWith("line 2: the nesting is too deep"));
}

TEST(YamlLimits, DoNotTakeBracketsInTextForLevels) {
  const std::string brackets(1000, '[');
  EXPECT_NO_THROW(CheckYamlLimits("a: '" + brackets + "' # " + brackets, "a"));
  EXPECT_THAT([&] { CheckYamlLimits("a: " + brackets, "a"); }, RefusesYamlWith("too deep"));
}

}  // namespace
}  // namespace stillmap
