#include "stillmap/app/setting_text.h"

#include "support/checks.h"

namespace stillmap::test {
namespace {

TEST(FlagValues, ReadsFrameRangesWithOpenEnds) {
  EXPECT_THAT(ParseFrameRange("3:9"), testing::FieldsAre(3, 9));
  EXPECT_THAT(ParseFrameRange("300:"), testing::FieldsAre(300, std::nullopt));
  EXPECT_THAT(ParseFrameRange(":7"), testing::FieldsAre(0, 7));
  for (const char* text : {"", "5", "-1:4", "4:4", "1:2:3", "a:"}) {
    EXPECT_THROW(ParseFrameRange(text), InputError) << text;
  }
}

TEST(FlagValues, ReadsIntrinsicsInOpenCvsOrder) {
  EXPECT_EQ(ParseIntrinsics("1, 2,3,4"), (Intrinsics{1, 2, 3, 4}));
  EXPECT_EQ(ParseIntrinsics("1,2,3,4,5,6,7,8,-9e-1"), (Intrinsics{1, 2, 3, 4, 5, 6, 7, 8, -0.9}));
  for (const char* text : {"", "1,2,3", "1,2,3,4,", "1,2,3,nan", "1,2,3,4,5"}) {
    EXPECT_THAT([&] { ParseIntrinsics(text); }, RefusesWith("fx,fy,cx,cy")) << text;
  }
}

TEST(FlagValues, RefusesMetresPerUnitAsADepthScale) {
  EXPECT_EQ(ParseDepthScale("1000"), 1000);
  EXPECT_THAT([] { ParseDepthScale("0.001"); }, RefusesWith("1000 for millimetres"));
}

}  // namespace
}  // namespace stillmap::test
