#include "stillmap/io/imu_file.h"

#include "support/checks.h"

namespace stillmap::test {
namespace {

TEST(ImuFile, StampsThatAreAgesApartOverflowNothing) {
  const Time age = FromSeconds(4e9);
  std::vector<ImuSample> samples = {{Time(0), {0, 0, 0}, {0, 0, 9.8}},
                                    {age, {0, 0, 0}, {0, 0, 9.8}}};
  std::vector<std::string> warnings;
  CheckImu(samples, Time(0), age, warnings);
  EXPECT_THAT(warnings, testing::ElementsAre(testing::HasSubstr("samples a second")));
  EXPECT_THAT([&] { ShiftImu(samples, age); }, RefusesWith("beyond any date"));
}

}  // namespace
}  // namespace stillmap::test
