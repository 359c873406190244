#include "stillmap/people/hand_model.h"

namespace stillmap::people {
namespace {

using Eigen::AngleAxisf;
using Eigen::Vector3f;

// In lengths of the palm, which faces the camera with its wrist at the origin. Up is -y.
struct Digit {
  std::array<float, 2> root;
  std::array<float, 3> lengths;
  float spread;
};

constexpr std::array<Digit, 5> kDigits = {{{{0.25F, -0.17F}, {0.38F, 0.32F, 0.26F}, 0.8F},
                                           {{0.27F, -0.96F}, {0.43F, 0.26F, 0.22F}, 0.15F},
                                           {{0.03F, -1}, {0.47F, 0.29F, 0.23F}, 0},
                                           {{-0.19F, -0.93F}, {0.43F, 0.27F, 0.22F}, -0.13F},
                                           {{-0.38F, -0.8F}, {0.33F, 0.21F, 0.2F}, -0.32F}}};

// The standard's distributions differ between libraries.
float Between(float low, float high, std::mt19937& random) {
  return std::lerp(low, high, static_cast<float>(random() >> 8) * 0x1p-24F);
}

// From 0 for straight to 1 for clenched.
using Curls = std::array<float, kDigits.size()>;

Curls CurlsOf(bool is_closed, std::mt19937& random) {
  Curls curls{};
  for (float& curl : curls) {
    curl = is_closed ? Between(0.75F, 1.1F, random) : Between(-0.05F, 0.2F, random);
  }
  curls[0] = is_closed ? Between(0.5F, 1.1F, random) : Between(0, 0.45F, random);
  return curls;
}

Curls OtherCurls(std::mt19937& random) {
  Curls curls = CurlsOf(false, random);
  if (random() % 3 == 0) {
    for (float& curl : curls) curl = Between(0.33F, 0.45F, random);
    return curls;
  }
  // Of the four fingers, at least one is bent and one is not.
  const auto bent = 1 + random() % 14;
  const Curls closed = CurlsOf(true, random);
  for (std::size_t i = 1; i < curls.size(); ++i) {
    if ((bent >> (i - 1) & 1) != 0) curls[i] = closed[i];
  }
  curls[0] = Between(0, 1, random);
  return curls;
}

HandLandmarks HandWith(const Curls& curls, std::mt19937& random) {
  constexpr std::array kThumbBends = {0.35F, 0.8F, 0.9F};
  const float spread = Between(0, 1.4F, random);
  const float length = Between(0.85F, 1.15F, random);
  // The network often sees the fingers of a fist rise from the knuckles before they bend.
  const Eigen::Array3f bends(Between(0.4F, 1.4F, random), Between(1.7F, 2.3F, random), 1.05F);
  HandLandmarks hand = HandLandmarks::Zero();
  for (int i = 0; i < std::ssize(kDigits); ++i) {
    const Digit& digit = kDigits[i];
    const bool is_thumb = i == 0;
    Eigen::Quaternionf turn(
        AngleAxisf(digit.spread * (is_thumb ? 0.8F + 0.3F * spread : spread * (1 - curls[i])),
                   Vector3f::UnitZ()));
    // The thumb bends across the palm.
    const Vector3f axis = is_thumb ? Vector3f(0.45F, 0, -0.9F).normalized() : Vector3f::UnitX();
    hand.col(4 * i + 1) << digit.root[0], digit.root[1], 0;
    for (int bone = 0; bone < 3; ++bone) {
      turn = turn * AngleAxisf(curls[i] * (is_thumb ? kThumbBends[bone] : bends[bone]), axis);
      hand.col(4 * i + bone + 2) =
          hand.col(4 * i + bone + 1) + turn * Vector3f(0, -length * digit.lengths[bone], 0);
    }
  }
  hand.row(0) *= Between(0.85F, 1.2F, random);
  return hand;
}

// A fist whose fingers do not stand out from its palm is measured as a hand with short, straight
// ones.
void Blur(float share, HandLandmarks& fist) {
  constexpr std::array kRises = {0.36F, 0.48F, 0.55F};
  for (int root = 5; root < fist.cols(); root += 4) {
    for (int bone = 0; bone < 3; ++bone) {
      const Vector3f straight = fist.col(root) - kRises[bone] * Vector3f::UnitY();
      fist.col(root + bone + 1) += share * (straight - fist.col(root + bone + 1));
    }
  }
}

}  // namespace

HandLandmarks DrawHand(Gesture gesture, std::mt19937& random) {
  constexpr float kNoise = 0.07F;
  const bool is_lowered = gesture == Gesture::kOther && random() % 2 == 0;
  const bool is_odd = gesture == Gesture::kOther && (!is_lowered || random() % 3 == 0);
  const bool is_closed = is_lowered ? random() % 2 == 0 : gesture == Gesture::kFollow;
  HandLandmarks hand = HandWith(is_odd ? OtherCurls(random) : CurlsOf(is_closed, random), random);
  if (gesture == Gesture::kFollow && random() % 2 == 0) Blur(Between(0, 1, random), hand);
  const float roll = is_lowered ? Between(1.1F, 5.2F, random) : Between(-0.6F, 0.6F, random);
  const float pitch = Between(-0.4F, 0.5F, random);
  const float yaw = Between(-0.9F, 0.9F, random);
  hand = (AngleAxisf(roll, Vector3f::UnitZ()) * AngleAxisf(pitch, Vector3f::UnitX()) *
          AngleAxisf(yaw, Vector3f::UnitY()))
             .toRotationMatrix() *
         hand;
  if (random() % 2 == 0) hand.row(0) *= -1;
  // The network makes hands flatter than they are.
  hand.row(2) *= Between(0.3F, 1, random);
  for (float& value : hand.reshaped()) value += Between(-kNoise, kNoise, random);
  return hand;
}

}  // namespace stillmap::people
