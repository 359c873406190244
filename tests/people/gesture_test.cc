#include "people/fixtures.h"
#include "stillmap/people/hand_model.h"

namespace stillmap::people::test {
namespace {

// Fingers rise from their roots to these heights, in lengths of the palm.
HandLandmarks FlatHand(const std::array<bool, 4>& is_straight) {
  HandLandmarks hand = HandLandmarks::Zero();
  const bool is_open = std::ranges::count(is_straight, true) == 4;
  for (int joint = 0; joint < 4; ++joint) {
    hand.col(1 + joint) << (is_open ? 0.25F + 0.22F * joint : 0.35F - 0.1F * std::abs(joint - 1.F)),
        -0.2F - 0.23F * joint, 0;
    for (int finger = 0; finger < 4; ++finger) {
      const float rise = (is_straight[finger] ? std::array{0.F, 0.42F, 0.68F, 0.9F}
                                              : std::array{0.F, 0.25F, 0.02F, -0.15F})[joint];
      hand.col(5 + 4 * finger + joint) << 0.27F - 0.21F * finger, -1 + 0.05F * finger - rise, 0;
    }
  }
  return (40 * hand).array() + 200;
}

TEST(GestureClassifier, KnowsHandsThatItWasNotTrainedOn) {
  const GestureClassifier classifier;
  std::mt19937 random(77);
  for (const Gesture gesture : {Gesture::kOther, Gesture::kWait, Gesture::kFollow}) {
    int right = 0;
    for (int i = 0; i < 200; ++i) {
      right += classifier.Classify(DrawHand(gesture, random)) == gesture ? 1 : 0;
    }
    EXPECT_GT(right, 188) << NameOf(gesture);
  }
  HandLandmarks open = FlatHand({true, true, true, true});
  EXPECT_EQ(classifier.Classify(open), Gesture::kWait);
  EXPECT_EQ(classifier.Classify(FlatHand({})), Gesture::kFollow);
  EXPECT_EQ(classifier.Classify(FlatHand({true, true})), Gesture::kOther);
  open.row(1) *= -1;
  EXPECT_EQ(classifier.Classify(open), Gesture::kOther);
}

TEST(Debouncer, GivesOneCommandForFiveInARow) {
  const auto commands_in = [](std::string_view frames) {
    Debouncer debouncer;
    std::string commands;
    for (int i = 0; i < std::ssize(frames); ++i) {
      if (frames[i] == ' ') continue;
      const auto gesture = static_cast<Gesture>(std::string_view("owf").find(frames[i]));
      if (const auto command = debouncer.Add(TimeOf(i), gesture)) commands += NameOf(*command)[0];
    }
    return commands;
  };
  EXPECT_EQ(commands_in("wwwwwwwwwwwwfffff"), "wf");
  EXPECT_EQ(commands_in("wwwwowwwwfooooooo"), "");
  EXPECT_EQ(commands_in("ww  w ww"), "w");
  EXPECT_EQ(commands_in("www      www"), "");
}

TEST(IsHandOf, HoldsOnlyWhereNobodyElseCouldOwnIt) {
  Cast cast;
  Sightings sightings = {cast.At(100, 0), cast.At(130, 1)};
  CrowdTracker flat;
  flat.Update({}, sightings);
  EXPECT_TRUE(IsHandOf(flat.tracks()[0], flat.tracks(), {85, 120}, {}));
  EXPECT_FALSE(IsHandOf(flat.tracks()[0], flat.tracks(), {115, 120}, {}));
  EXPECT_FALSE(IsHandOf(flat.tracks()[0], flat.tracks(), {145, 120}, {}));

  sightings[0].place = {0, 0, 2};
  sightings[1].place = {0.3, 0, 3};
  CrowdTracker deep;
  deep.Update({}, sightings);
  EXPECT_TRUE(IsHandOf(deep.tracks()[0], deep.tracks(), {115, 120}, {{0.2, -0.4, 1.8}}));
  EXPECT_FALSE(IsHandOf(deep.tracks()[0], deep.tracks(), {115, 120}, {{0.2, -0.4, 2.7}}));
}

}  // namespace
}  // namespace stillmap::people::test
