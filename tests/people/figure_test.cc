#include "people/fixtures.h"

namespace stillmap::people::test {
namespace {

constexpr Rgb kRed = {200, 40, 40};
constexpr Rgb kBlue = {40, 50, 120};
constexpr Rgb kGreen = {50, 160, 60};
constexpr Rgb kFair = {220, 190, 110};
constexpr Rgb kBlack = {25, 20, 20};

// An upright board, 0.4 m wide and 3 m ahead.
struct Board {
  double aside = 0;
  double stature = 1.7;
  Rgb hair = kFair;
  Rgb top = kRed;
  int person = 0;
  // By which a parcel of 1.1 to 1.35 m stands out. The board is then placed at that.
  double parcel = 0;
};

// A camera 1.2 m above the floor, which looks down by 0.15 rad.
class Boards : public testing::Test {
 protected:
  static constexpr double kAhead = 3;

  Glance Show(const std::vector<Board>& boards, double hidden_below = 0) {
    frame_.time += TimeOf(1);
    Sightings sightings;
    for (const Board& board : boards) {
      PersonSighting& one = sightings.emplace_back(cast_.At(0, board.person, board.top[0]));
      one.box.setEmpty();
      one.place = map_from_camera_.Inverse() *
                  Eigen::Vector3d(kAhead - board.parcel + 0.1, board.aside, 1.1);
    }
    for (int pixel = 0; pixel < frame_.depth.size(); ++pixel) {
      Paint({pixel % 160, pixel / 160}, boards, hidden_below, sightings);
    }
    return watcher_.Update(frame_, sightings, DepthView{&camera_unit_, map_from_camera_});
  }

  void Paint(const Eigen::Vector2i& at, const std::vector<Board>& boards, double hidden_below,
             Sightings& sightings) {
    const Eigen::Vector3d ray =
        map_from_camera_.rotation * camera_unit_.camera.RayOf(at.cast<double>()).homogeneous();
    double depth = ray.z() < -0.2 ? -1.2 / ray.z() : 6 / ray.x();
    Rgb colour = {128, 128, 128};
    const Eigen::Vector3d point = map_from_camera_.translation + kAhead / ray.x() * ray;
    for (std::size_t i = 0; i < boards.size(); ++i) {
      const Board& board = boards[i];
      if (std::abs(point.y() - board.aside) > 0.2 || point.z() > board.stature ||
          point.z() < hidden_below) {
        continue;
      }
      const bool is_parcel = point.z() > 1.1 && point.z() < 1.35;
      depth = (kAhead - (is_parcel ? board.parcel : 0)) / ray.x();
      colour = point.z() > 0.5 * board.stature ? board.top : kBlue;
      if (point.z() > 0.85 * board.stature) colour = board.hair;
      sightings[i].box.extend(at.cast<float>()).extend(at.cast<float>() + Eigen::Vector2f::Ones());
    }
    frame_.depth(at.x(), at.y()) = static_cast<std::uint16_t>(1000 * depth);
    frame_.colour(at.x(), at.y()) = colour;
  }

  void Leave() {
    for (int i = 0; i < 30; ++i) Show({});
  }

  const CameraUnit camera_unit_{Camera({130, 130, 80, 70}, 160, 140), 1000};
  const Pose map_from_camera_ =
      Pose{RotationOf({0, 0.15, 0}), {0, 0, 1.2}} * Pose{UprightFromOptical()};
  Cast cast_;
  Frame frame_{.colour = {160, 140}, .depth = {160, 140}};
  Watcher watcher_{{Eigen::Vector2f(80, 60), Reid::kContinual, nullptr, false}};
};

TEST_F(Boards, GiveTheirStatureAboveAFloorThatIsFoundInDepth) {
  Show({{0, 1.62}, {1, 1.85}});
  ASSERT_EQ(watcher_.tracks().size(), 2);
  EXPECT_NEAR(watcher_.tracks()[0].stature.value_or(0), 1.62, 0.025);
  EXPECT_NEAR(watcher_.tracks()[1].stature.value_or(0), 1.85, 0.025);
}

TEST_F(Boards, AreNotMeasuredToTheTopOfAParcelThatTheyHoldOut) {
  Show({{.stature = 1.85, .parcel = 0.5}});
  EXPECT_EQ(watcher_.tracks()[0].stature, std::nullopt);
  Show({{.stature = 1.85}});
  EXPECT_NEAR(watcher_.tracks()[0].stature.value_or(0), 1.85, 0.025);
}

TEST_F(Boards, KeepABoxDownToTheFloorWhileTheirLegsAreHidden) {
  const Box whole = Show({{}}).box.value_or(Box());
  for (int i = 0; i < 5; ++i) EXPECT_GT(OverlapOf(Show({{}}, 1).box.value_or(Box()), whole), 0.85);
}

TEST_F(Boards, AreKnownInANewTopAndNotMistakenForAStrangerInTheOldOne) {
  const Board bystander{-1, 1.55, kBlack, kBlue, 1};
  for (int i = 0; i < 50; ++i) Show({{}, bystander});
  Leave();
  const Board stranger{0, 1.82, kBlack, kRed, 2};
  for (int i = 0; i < 20; ++i) ASSERT_EQ(Show({stranger}).target, nullptr);
  const Board changed{.aside = 1, .top = kGreen};
  for (int i = 0; i < 3; ++i) Show({stranger, changed});
  EXPECT_LT(Show({stranger, changed}).box.value_or(Box()).max().x(), 60);
  EXPECT_TRUE(Show({stranger, changed}).box);
}

}  // namespace
}  // namespace stillmap::people::test
