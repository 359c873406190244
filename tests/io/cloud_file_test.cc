#include "stillmap/io/cloud/cloud_file.h"

#include <gmock/gmock.h>

#include "stillmap/core/error.h"
#include "stillmap/io/file.h"
#include "support/scratch_folder.h"

namespace stillmap::test {
namespace {

std::vector<LidarPoint> ReadPcdText(const std::string& content) {
  const ScratchFolder folder;
  WriteFileAtomically(folder.path() / "a.pcd", content);
  return ReadCloud(folder.path() / "a.pcd").points;
}

constexpr const char* kPcdHeader =
    "# .PCD v0.7\r\nFIELDS time _ z y x\r\nSIZE 8 1 4 4 4\r\nTYPE F U F F F\r\nCOUNT 1 2 1 1 1\r\n";

TEST(PcdFile, TakesFieldsByNameAndDropsEmptyPoints) {
  const std::vector<LidarPoint> points = ReadPcdText(
      std::string(kPcdHeader) +
      "POINTS 4\r\nDATA ascii\r\n0.05 7 7 3 2 1\r\n0 0 0 nan 1 1\n0 0 0 0 0 0\n0.01 7 7 1 1 1");
  ASSERT_EQ(points.size(), 2);
  EXPECT_EQ(points[0].position, Eigen::Vector3f(1, 2, 3));
  EXPECT_EQ(points[0].seconds, 0.05F);
}

TEST(PcdFile, ReadsBinaryRowsWithPadding) {
  const double stamp = 1.7e9;
  const std::array<float, 3> zyx = {3, 2, 1};
  const std::vector<LidarPoint> points =
      ReadPcdText(std::string(kPcdHeader) + "POINTS 1\nDATA binary\n" +
                  std::string(reinterpret_cast<const char*>(&stamp), 8) + "__" +
                  std::string(reinterpret_cast<const char*>(zyx.data()), 12));
  ASSERT_EQ(points.size(), 1);
  EXPECT_EQ(points[0].position, Eigen::Vector3f(1, 2, 3));
  EXPECT_EQ(points[0].seconds, 0);
}

TEST(Scan, KeepsWholeNanosecondsAndBringsIntensityToOneRange) {
  const Cloud cloud = ParsePcd(
      "FIELDS x y z intensity timestamp\nSIZE 4 4 4 2 8\nTYPE F F F U U\nPOINTS 2\nDATA ascii\n"
      "1 1 1 65535 1700000000000000123\n1 1 1 257 1700000000000001123");
  const LidarScan scan =
      ScanOf(cloud, std::chrono::seconds(1'700'000'000), IntensityRangeOf(cloud.MaxIntensity()));
  EXPECT_EQ(scan.start, Time(1'700'000'000'000'000'123));
  EXPECT_FLOAT_EQ(scan.points[1].seconds, 1e-6F);
  EXPECT_FLOAT_EQ(scan.points[1].intensity, 1);
}

TEST(PcdFile, NamesWhatIsWrong) {
  const std::string header = kPcdHeader;
  const std::vector<std::pair<std::string, std::string>> cases = {
      {"", "no DATA line"},
      {header + "POINTS 4000000000\nDATA binary\n", "beyond the limit"},
      {header + "POINTS 1\nDATA ascii\n1 2 3 4 5 six", "\"six\" is not a number"},
      {header + "POINTS -1\nDATA ascii\n", "not a count"},
      {header + "POINTS 9\nDATA binary\n", "too short"},
      {header + "POINTS 1\nDATA ascii\n1 2 3 4 5 6 7", "point 1 has 7 values, not 6"},
      {header + "POINTS 1\nDATA zipped\n", "not ascii, binary or binary_compressed"},
      {"FIELDS x y\nSIZE 4 4\nTYPE F F\nPOINTS 1\nDATA ascii\n1 2", "lacks the fields"}};
  for (const auto& one : cases) {
    EXPECT_THAT([&] { ReadPcdText(one.first); },
                testing::ThrowsMessage<InputError>(testing::HasSubstr(one.second)));
  }
}

}  // namespace
}  // namespace stillmap::test
