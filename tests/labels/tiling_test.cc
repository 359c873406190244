#include "stillmap/nn/tiling.h"

#include <map>

#include "support/checks.h"

namespace stillmap::labels::test {
namespace {

// Finds each level of grey, if its box has a side of 8 to 60 pixels. It enlarges a half tile.
class LevelFinder final : public Segmenter {
 public:
  const std::vector<std::string>& class_names() const override { return names_; }
  Detections Segment(const ColourImage& image) override {
    Detections found;
    for (const int level : {101, 153, 207}) {
      Detection one;
      for (int i = 0; i < image.size(); ++i) {
        const Eigen::Vector2f at =
            Eigen::Vector2i(i % image.width(), i / image.width()).cast<float>();
        if (image[i][0] == level) one.box.extend(at).extend(at + Eigen::Vector2f::Ones());
      }
      const float side = one.box.isEmpty() ? 0 : one.box.sizes().maxCoeff();
      const float zoom = image.width() == 32 ? 2 : 1;
      if (zoom * side >= 8 && zoom * side <= 60) found.push_back(one);
    }
    return found;
  }

 private:
  std::vector<std::string> names_{"thing"};
};

void PaintSquare(const Eigen::Array3i& square, int level, ColourImage& image) {
  for (int y = 0; y < square[2]; ++y) {
    std::fill_n(&image(square[0], square[1] + y), square[2], Rgb{static_cast<std::uint8_t>(level)});
  }
}

std::vector<float> SidesFoundIn(const ColourImage& image) {
  LevelFinder finder;
  std::vector<float> sides;
  for (const Detection& one : SegmentInTiles(finder, {64, 64}, image)) {
    sides.push_back(one.box.sizes().minCoeff());
  }
  return sides;
}

TEST(Tiling, FindsThingsOfEverySizeOnceAndWholeWhereverTheSeamsFall) {
  for (int shift = 0; shift < 64; shift += 8) {
    const std::map<int, Eigen::Array3i> squares = {{101, {40 + shift, 48, 16}},
                                                   {153, {128 + shift, 16 + shift, 48}},
                                                   {207, {256 + shift, 64, 160}}};
    ColourImage image(500, 300);
    for (const auto& [level, square] : squares) PaintSquare(square, level, image);
    EXPECT_THAT(SidesFoundIn(image), testing::UnorderedElementsAre(16, 48, 160)) << shift;
  }
}

TEST(Tiling, LooksCloserRoundATinyThingAndNowhereElse) {
  ColourImage image(500, 300);
  PaintSquare({48, 48, 8}, 101, image);
  PaintSquare({58, 50, 5}, 153, image);
  PaintSquare({400, 200, 6}, 207, image);
  EXPECT_THAT(SidesFoundIn(image), testing::UnorderedElementsAre(8, 5));
}

TEST(Tiling, DropsALargePartOfWhatItsTileDidNotShowWholeButNotASmallThingInFront) {
  ColourImage image(500, 300);
  PaintSquare({64, 64, 136}, 207, image);
  PaintSquare({72, 72, 28}, 153, image);
  PaintSquare({160, 160, 16}, 101, image);
  EXPECT_THAT(SidesFoundIn(image), testing::UnorderedElementsAre(16, 136));
}

}  // namespace
}  // namespace stillmap::labels::test
