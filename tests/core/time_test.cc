#include "stillmap/core/time.h"

#include <vector>

#include "support/checks.h"
#include "support/random.h"

namespace stillmap::test {
namespace {

TEST(Time, KeepsEveryNanosecondInAnyUnitOrNotation) {
  for (const char* text : {"1403715524.907143168", "1403715524907.143168", "1403715524907143.168",
                           "1403715524907143168", "1.403715524907143168e+18",
                           "+1.403715524907143168E9", "001403715524.9071431675"}) {
    EXPECT_EQ(ParseTime(text), Time(1403715524907143168)) << text;
  }
  EXPECT_EQ(ParseTime("-0.05"), Time(-50'000'000));
  EXPECT_EQ(ParseTime("1e-9"), Time(1));
  EXPECT_EQ(ParseTime("1e-300"), Time(0));
  EXPECT_EQ(ParseTime("0.000"), Time(0));
}

TEST(Time, RefusesWhatIsNoStamp) {
  for (const char* text :
       {"", ".", "-", "nan", "1.2.3", "1e", "12a", "1e19", "9e9", "1e2000000000"}) {
    EXPECT_EQ(ParseTime(text), std::nullopt) << text;
  }
}

TEST(Time, SurvivesFormatting) {
  EXPECT_EQ(FormatTime(Time(1'500'000'000)), "1.500000");
  EXPECT_EQ(FormatTime(Time(-1)), "-0.000000001");
  EXPECT_EQ(FormatTime(Time::min()), "-9223372036.854775808");
  Random random;
  for (int i = 0; i < 200; ++i) {
    const Time time = FromSeconds(random.Uniform(-2e9, 2e9)) + Time(i);
    EXPECT_EQ(ParseTime(FormatTime(time)), time);
  }
}

TEST(Time, FindsTheNearest) {
  const std::vector times = {Time(10), Time(20), Time(40)};
  for (const auto& [time, index] :
       {std::pair(-5, 0U), {15, 0}, {16, 1}, {20, 1}, {31, 2}, {99, 2}}) {
    EXPECT_EQ(NearestTime(times, Time(time)), index) << time;
  }
}

}  // namespace
}  // namespace stillmap::test
