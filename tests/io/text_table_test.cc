#include "stillmap/io/text_table.h"

#include "support/checks.h"
#include "support/scratch_folder.h"

namespace stillmap::test {
namespace {

using Rows = std::vector<std::vector<double>>;

Rows ReadNumbers(const std::string& text) {
  const ScratchFolder folder;
  Rows rows;
  for (TextTable table(folder.Write("table.txt", text)); table.NextRow();) {
    rows.emplace_back();
    for (std::size_t i = 0; i < table.fields().size(); ++i) {
      rows.back().push_back(table.NumberAt(i));
    }
  }
  return rows;
}

std::string Utf16(const std::string& ascii, bool little_endian) {
  std::string bytes;
  for (const char c : ascii) bytes += little_endian ? std::string{c, 0} : std::string{0, c};
  return bytes;
}

TEST(TextTable, ReadsEverySpellingAlike) {
  const std::string plain = "1.5 -2\n3 4.25\n";
  for (const std::string& text : std::vector<std::string>{
           plain, "1.5\t-2\r\n\r\n  3   4.25", "1.5,-2,\r3, 4.25,", "1,5;-2;\n;;\n3;4,25\n",
           "1,5\t-2\n3\t4,25", "\xEF\xBB\xBF" + plain, "\xFF\xFE" + Utf16(plain, true),
           "\xFE\xFF" + Utf16(plain, false), "My run 2\n# note\na b\n" + plain,
           "\"1.5\",\"-2\"\n+3,425e-2", "1.5\u00A0\u22122 # note\n# 7 8\n3 4.25"}) {
    EXPECT_EQ(ReadNumbers(text), (Rows{{1.5, -2}, {3, 4.25}})) << text;
  }
}

TEST(TextTable, FindsColumnsByName) {
  const ScratchFolder folder;
  TextTable table(folder.Write("a.csv", "A title\n#Time [ns], X (m)\n1,2\n"));
  ASSERT_TRUE(table.NextRow());
  EXPECT_EQ(table.FindColumn({"t", "time"}), 0);
  EXPECT_EQ(table.FindColumn({"x"}), 1);
  EXPECT_EQ(table.FindColumn({"y"}), std::nullopt);
}

TEST(TextTable, NamesTheLineOfAFault) {
  EXPECT_THAT([] { ReadNumbers("# c\r\n1 2\r\n3 nan\r\n"); },
              RefusesWith("line 3: \"nan\" in column 2"));
  EXPECT_THAT([] { ReadNumbers("1,,2\n"); }, RefusesWith("line 1: \"\" in column 2"));
  EXPECT_THAT([] { ReadNumbers("1.5x a.png\n"); }, RefusesWith("line 1"));
  EXPECT_THAT([] { ReadNumbers("1,2\n#DIV/0!,2\n"); }, RefusesWith("line 2: \"#DIV/0!\""));
  EXPECT_THAT([] { ReadNumbers("1 \x1B[2J\n"); }, RefusesWith("\"?[2J\""));
  EXPECT_THAT([] { ReadNumbers("x1 2 3\n4 5 6\n"); }, RefusesWith("line 1"));
  EXPECT_THAT([] { ReadNumbers(std::string(70000, '1')); }, RefusesWith("longer than the limit"));
  EXPECT_THAT([] { ReadNumbers(std::string("PNG\0\0", 5)); }, RefusesWith("not a text file"));
}

}  // namespace
}  // namespace stillmap::test
