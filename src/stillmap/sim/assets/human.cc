#include "stillmap/sim/assets/human.h"

#include "stillmap/sim/assets/builder.h"
#include "stillmap/sim/assets/finishes.h"
#include "stillmap/sim/assets/hands.h"

namespace stillmap::sim {
namespace {

// All measures below are for a person of this height; the finished body is scaled.
constexpr float kReferenceHeight = 1.75F;
constexpr int kJointTotal = kShoulder + 2 * kLimbJoints;
constexpr int kSides = 12;

struct Build {
  float height;
  float girth;
  float shoulder;  // Half widths.
  float hip;
  float belly;
  float bust;
};

Build RandomBuild(Random& random) {
  const bool is_broad = random.Chance(0.5F);
  const float girth = 0.88F + 0.42F * random.Unit() * random.Unit();
  return {random.Uniform(1.52F, 1.8F) + (is_broad ? 0.12F : 0),
          girth,
          (is_broad ? 0.195F : 0.172F) * (0.6F + 0.4F * girth),
          (is_broad ? 0.163F : 0.175F) * (0.3F + 0.7F * girth),
          0.1F * girth * girth,
          is_broad ? 0 : 0.018F};
}

// Puts the meshes together. A vertex follows the joints of a chain by its height.
class Tailor {
 public:
  explicit Tailor(const Build& build) {
    joints_ = {{0, 0, 0.96F}, {0, 0, 1.1F}, {0, 0, 1.3F}, {-0.01F, 0, 1.49F}, {0, 0, 1.57F}};
    for (const float side : {1.F, -1.F}) {
      const float arm = side * build.shoulder;
      const float leg = side * 0.52F * build.hip;
      joints_.insert(joints_.end(), {{-0.01F, arm - side * 0.012F, 1.395F},
                                     {-0.02F, arm + side * 0.03F, 1.12F},
                                     {0, arm + side * 0.04F, 0.87F},
                                     {0, leg, 0.92F},
                                     {0.01F, leg, 0.5F},
                                     {-0.015F, leg, 0.08F}});
    }
  }

  const Vector3f& operator[](int joint) const { return joints_[joint]; }

  int NewMesh(const Material& material, bool is_clothing) {
    Mesh& mesh = model_.meshes.emplace_back();
    mesh.material = material;
    mesh.is_clothing = is_clothing;
    return static_cast<int>(model_.meshes.size()) - 1;
  }

  // The chain is the joints from `first` to `last`.
  void Attach(Mesh part, int mesh, int first, int last) {
    constexpr float kBendHalfLength = 0.05F;
    for (const Vector3f& position : part.positions) {
      Influence influence{{static_cast<std::uint16_t>(first)}, {1}};
      for (int joint = first + 1; joint <= last; ++joint) {
        const float onward = joints_[joint].z() > joints_[joint - 1].z() ? 1 : -1;
        const float weight = SmoothStep(-kBendHalfLength, kBendHalfLength,
                                        onward * (position.z() - joints_[joint].z()));
        if (weight == 0) break;
        influence = {{static_cast<std::uint16_t>(joint), static_cast<std::uint16_t>(joint - 1)},
                     {weight, 1 - weight}};
      }
      part.influences.push_back(influence);
    }
    Append(part, model_.meshes[mesh]);
  }

  // A tube along a limb's three joints, from a profile of (radius, height) given from the bottom
  // up.
  void Limb(const std::vector<Vector2f>& profile, float girth, int mesh, int root) {
    std::vector<Ring> rings;
    for (const Vector2f& point : profile) {
      const int upper = point.y() > joints_[root + 1].z() ? root : root + 1;
      const Vector3f along = joints_[upper + 1] - joints_[upper];
      const Vector3f centre = joints_[upper] + along * (point.y() - joints_[upper].z()) / along.z();
      rings.push_back({centre, 1.05F * girth * point.x(), girth * point.x()});
    }
    Attach(Loft(rings, {}, kSides - 2), mesh, root, root + 2);
  }

  Model Finish(float height) && {
    constexpr std::array kNames = {"pelvis", "spine", "chest", "neck", "head", "shoulder",
                                   "elbow",  "wrist", "hip",   "knee", "ankle"};
    const float scale = height / kReferenceHeight;
    std::vector<Bone> bones;
    for (int joint = 0; joint < kJointTotal; ++joint) {
      const int kind = joint <= kAnkle ? joint : joint - kLimbJoints;
      const std::string side = joint <= kAnkle ? "left_" : "right_";
      int parent = joint - 1;
      if (kind == kShoulder) parent = kChest;
      if (kind == kHip) parent = kPelvis;
      JointPose rest;
      rest.position = scale * (parent < 0 ? joints_[joint] : joints_[joint] - joints_[parent]);
      model_.joints.push_back({(kind < kShoulder ? "" : side) + kNames[kind], parent, rest});
      bones.push_back({joint, Placed(-scale * joints_[joint])});
    }
    for (Mesh& mesh : model_.meshes) {
      for (Vector3f& position : mesh.positions) position *= scale;
      mesh.bones = bones;
    }
    return std::move(model_);
  }

 private:
  std::vector<Vector3f> joints_;
  Model model_;
};

void AddHead(const Colour& complexion, int skin, Random& random, Tailor& tailor) {
  const auto add = [&](const Vector3f& centre, const Vector3f& radii, int mesh, int sides) {
    tailor.Attach(Ellipsoid(centre, radii, {}, sides), mesh, kHead, kHead);
  };
  tailor.Attach(Loft({{{-0.012F, 0, 1.45F}, 0.055F, 0.06F},
                      {{-0.008F, 0, 1.52F}, 0.046F, 0.047F},
                      {{0, 0, 1.6F}, 0.05F, 0.05F}},
                     {}, 8),
                skin, kChest, kHead);
  tailor.Attach(Loft({{{0.05F, 0, 1.518F}, 0, 0},
                      {{0.045F, 0, 1.528F}, 0.04F, 0.036F},
                      {{0.025F, 0, 1.565F}, 0.072F, 0.062F},
                      {{0.012F, 0, 1.61F}, 0.089F, 0.072F},
                      {{0.007F, 0, 1.66F}, 0.094F, 0.075F},
                      {{0.004F, 0, 1.705F}, 0.082F, 0.067F},
                      {{0, 0, 1.735F}, 0.05F, 0.042F},
                      {{0, 0, 1.745F}, 0, 0}},
                     {}, kSides),
                skin, kHead, kHead);
  add({0.1F, 0, 1.615F}, {0.017F, 0.014F, 0.026F}, skin, 6);

  const std::array<Colour, 5> hair_colours = {{{0.015F, 0.012F, 0.01F},
                                               {0.06F, 0.035F, 0.02F},
                                               {0.17F, 0.09F, 0.04F},
                                               {0.5F, 0.36F, 0.16F},
                                               {0.4F, 0.4F, 0.4F}}};
  const Colour& hair_colour = random.Pick(hair_colours);
  const int hair =
      tailor.NewMesh(Patterned(Pattern::kGrass, 1.5F * hair_colour, 0.5F, random), false);
  const int whites = tailor.NewMesh(Grey(0.75F, 0.3F), false);
  const int pupils = tailor.NewMesh(Grey(0.02F, 0.3F), false);
  const int lips = tailor.NewMesh(Plain(complexion * Colour(0.8F, 0.45F, 0.5F)), false);
  add({-0.006F, 0, 1.685F}, {0.1F, 0.083F, 0.075F}, hair, kSides);
  const float drop = random.Chance(0.4F) ? random.Uniform(0.1F, 0.15F) : 0.07F;
  add({-0.035F, 0, 1.715F - drop}, {0.072F, 0.05F + 0.3F * drop, drop}, hair, kSides);
  add({0.092F, 0, 1.572F}, {0.009F, 0.024F, 0.007F}, lips, 6);
  for (const float side : {1.F, -1.F}) {
    add({0.086F, side * 0.031F, 1.643F}, {0.009F, 0.015F, 0.008F}, whites, 6);
    add({0.091F, side * 0.031F, 1.643F}, {0.006F, 0.007F, 0.007F}, pupils, 4);
    add({0.088F, side * 0.032F, 1.664F}, {0.008F, 0.02F, 0.004F}, hair, 4);
    add({0.005F, side * 0.075F, 1.625F}, {0.014F, 0.008F, 0.026F}, skin, 6);
  }
}

void AddTop(const Build& b, int skin, bool has_right_fingers, Random& random, Tailor& tailor) {
  const int top = tailor.NewMesh(RandomTop(random), true);
  const float hem = random.Uniform(0.87F, 0.95F);
  const float deep = 0.108F * b.girth;
  tailor.Attach(
      Loft({{{0, 0, hem}, deep + 0.012F, b.hip + 0.014F},
            {{0, 0, 1}, deep + 0.008F, b.hip + 0.002F},
            {{b.belly - 0.1F, 0, 1.1F}, (b.belly + deep) / 2, 0.5F * (b.hip + b.shoulder) - 0.03F},
            {{0.004F, 0, 1.2F}, deep, b.shoulder - 0.03F},
            {{0.006F + b.bust / 2, 0, 1.29F}, deep + b.bust, b.shoulder - 0.018F},
            {{0, 0, 1.38F}, 0.9F * deep, b.shoulder - 0.005F},
            {{-0.01F, 0, 1.445F}, 0.07F, b.shoulder - 0.015F},
            {{-0.012F, 0, 1.49F}, 0.052F, 0.058F}},
           {}, kSides + 4, 0.15F),
      top, kPelvis, kChest);

  const bool has_long_sleeves = random.Chance(0.6F);
  for (const int root : {int{kShoulder}, kShoulder + kLimbJoints}) {
    std::vector<Vector2f> sleeve = {
        {0.051F, 1.24F}, {0.055F, 1.36F}, {0.05F, 1.405F}, {0.03F, 1.433F}, {0, 1.44F}};
    if (has_long_sleeves) {
      sleeve.insert(sleeve.begin(),
                    {{0.031F, 0.89F}, {0.043F, 1.05F}, {0.043F, 1.12F}, {0.046F, 1.18F}});
    } else {
      tailor.Limb(
          {{0.024F, 0.87F}, {0.038F, 1.05F}, {0.036F, 1.12F}, {0.04F, 1.18F}, {0.044F, 1.28F}},
          b.girth, skin, root);
    }
    tailor.Limb(sleeve, b.girth, top, root);
    if (has_right_fingers && root != kShoulder) continue;
    const int wrist = root + kWrist - kShoulder;
    const Vector3f palm = tailor[wrist] - Vector3f(0, 0, 0.06F);
    tailor.Attach(Ellipsoid(palm, {0.04F, 0.02F, 0.095F}, {}, 8), skin, wrist, wrist);
    tailor.Attach(Ellipsoid(palm + Vector3f(0.04F, 0, 0), {0.013F, 0.012F, 0.04F}, {}, 4), skin,
                  wrist, wrist);
  }
}

void AddBottom(const Build& b, int skin, Random& random, Tailor& tailor) {
  const Colour colour = random.Chance(0.5F)
                            ? Colour(0.05F, 0.08F, 0.17F) * random.Uniform(0.4F, 1.8F)
                            : Colour(0.3F * VividColour(random) + 0.02F);
  const int cloth = tailor.NewMesh(Patterned(Pattern::kCloth, colour, 0.7F, random), true);
  const int shoes = tailor.NewMesh(Grey(random.Chance(0.3F) ? 0.7F : 0.03F, 0.5F), true);
  const float deep = 0.108F * b.girth;
  tailor.Attach(Loft({{{0, 0, 0.8F}, 0, 0},
                      {{-0.005F, 0, 0.84F}, 0.8F * deep, 0.9F * b.hip},
                      {{-0.005F, 0, 0.92F}, deep, b.hip},
                      {{0, 0, 1}, 0.9F * deep, 0.9F * b.hip}},
                     {}, kSides, 0.15F),
                cloth, kPelvis, kPelvis);

  const bool wears_shorts = random.Chance(0.2F);
  for (const int root : {int{kHip}, kHip + kLimbJoints}) {
    std::vector<Vector2f> leg = {{0.068F, 0.57F}, {0.082F, 0.74F}, {0.086F, 0.86F}, {0.06F, 0.95F}};
    if (wears_shorts) {
      tailor.Limb({{0.03F, 0.06F},
                   {0.035F, 0.18F},
                   {0.053F, 0.37F},
                   {0.049F, 0.45F},
                   {0.052F, 0.51F},
                   {0.062F, 0.62F}},
                  b.girth, skin, root);
    } else {
      leg.insert(leg.begin(), {{0.046F, 0.13F}, {0.059F, 0.36F}, {0.058F, 0.44F}, {0.061F, 0.5F}});
      leg.insert(leg.begin(), {0.046F, 0.075F});
    }
    tailor.Limb(leg, b.girth, cloth, root);
    const int ankle = root + kAnkle - kHip;
    const float y = tailor[ankle].y();
    tailor.Attach(Loft({{{0.045F, y, 0}, 0, 0},
                        {{0.045F, y, 0}, 0.128F, 0.047F},
                        {{0.045F, y, 0.035F}, 0.128F, 0.048F},
                        {{0.015F, y, 0.07F}, 0.09F, 0.042F},
                        {{-0.015F, y, 0.1F}, 0.045F, 0.038F}},
                       {}, kSides - 2, 0.2F),
                  shoes, ankle, ankle);
  }
}

}  // namespace

Material RandomTop(Random& random) {
  constexpr std::array kPrints = {Pattern::kCloth, Pattern::kCloth, Pattern::kPlaid,
                                  Pattern::kStripes, Pattern::kWallpaper};
  const Pattern print = random.Pick(kPrints);
  const Colour colour = random.Chance(0.25F) ? MutedColour(random) : VividColour(random);
  return Patterned(print, colour, 0.8F, random);
}

Model MakeHuman(Random& random, bool has_right_fingers) {
  const Build build = RandomBuild(random);
  const Colour light(0.75F, 0.52F, 0.41F);
  const Colour dark(0.12F, 0.06F, 0.035F);
  const Colour complexion = light + random.Unit() * (dark - light);
  Tailor tailor(build);
  const int skin = tailor.NewMesh(Plain(complexion, 0.55F), false);
  AddHead(complexion, skin, random, tailor);
  AddTop(build, skin, has_right_fingers, random, tailor);
  AddBottom(build, skin, random, tailor);
  Model model = std::move(tailor).Finish(build.height);
  if (has_right_fingers) {
    AddRightHand(kWrist + kLimbJoints, model.meshes[skin].material, build.height / kReferenceHeight,
                 model);
  }
  AddHumanClips(random, model);
  return model;
}

}  // namespace stillmap::sim
