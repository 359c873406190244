#include "stillmap/sim/assets/zebra.h"

#include <functional>

#include "stillmap/sim/assets/builder.h"
#include "stillmap/sim/assets/coat.h"
#include "stillmap/sim/assets/finishes.h"

namespace stillmap::sim {
namespace {

// All measures are of an animal that is 1.3 m high at the withers.
enum ZebraMesh : std::uint8_t { kCoat, kDarkParts };

// A cut across a limb, whose axis lies in a plane of constant y.
struct Cut {
  float x;
  float z;
  float half_depth;
  float half_width;
  int joint;  // It bends halfway between this and that of the next cut.
};

// How many stripes lie before a point, which is so far along its limb.
using Striping = std::function<float(const Vector3f& point, float along)>;

class Sculptor {
 public:
  explicit Sculptor(Model& model) : model_(model) {}

  void Joint(std::string name, int parent, const Vector3f& place) {
    model_.joints.push_back({std::move(name), parent, {}});
    places_.push_back(place);
  }

  // `belly` is 1 for a limb that shows the coat's belly on its lower side, and less for others.
  void Limb(std::span<const Cut> cuts, float y, float belly, const Striping& stripes, int mesh) {
    constexpr int kRingsPerCut = 2;
    Mesh part;
    float along = 0;
    const int rings = kRingsPerCut * (static_cast<int>(cuts.size()) - 1) + 1;
    for (int ring = 0; ring < rings; ++ring) {
      const float at = static_cast<float>(ring) / kRingsPerCut;
      const Eigen::Vector4f here = ShapeAt(cuts, at);
      const Vector2f way = (ShapeAt(cuts, at + 0.5F) - ShapeAt(cuts, at - 0.5F)).head<2>();
      along += (here - ShapeAt(cuts, at - 1.F / kRingsPerCut)).head<2>().norm();
      const Vector3f up = Vector3f(-way.y(), 0, way.x()).normalized();
      const Influence influence{{static_cast<std::uint16_t>(cuts[ring / kRingsPerCut].joint),
                                 static_cast<std::uint16_t>(cuts[(ring + 1) / kRingsPerCut].joint)},
                                {0.5F, 0.5F}};
      for (int side = 0; side <= kRound; ++side) {
        const Vector2f round = Heading(2 * kPiF * (side % kRound) / kRound);
        const Vector3f& point = part.positions.emplace_back(
            Vector3f(here[0], y + here[3] * round.y(), here[1]) - here[2] * round.x() * up);
        const float share = static_cast<float>(side) / kRound - 0.5F;
        part.uvs.emplace_back(stripes(point, along) / kStripesInCoat,
                              0.5F + belly * (belly == 1 ? share : 0.5F - 2 * std::abs(share)));
        part.influences.push_back(influence);
        if (ring > 0 && side > 0) AddFace(part);
      }
    }
    ComputeNormals(part.positions, part.triangles, part.normals);
    Append(part, model_.meshes[mesh]);
  }

  void Ball(const Vector3f& centre, const Vector3f& radii, int joint, int mesh) {
    Mesh part = Ellipsoid(centre, radii, {}, 8);
    part.influences.assign(part.positions.size(), {{static_cast<std::uint16_t>(joint)}, {1}});
    Append(part, model_.meshes[mesh]);
  }

  void Finish(const std::function<Vector3f(const Vector3f&)>& reshape) {
    std::vector<Bone> bones;
    for (int i = 0; i < std::ssize(places_); ++i) {
      SkeletonJoint& joint = model_.joints[i];
      joint.rest.position = reshape(places_[i]);
      if (joint.parent >= 0) joint.rest.position -= reshape(places_[joint.parent]);
      bones.push_back({i, Placed(-reshape(places_[i]))});
    }
    for (Mesh& mesh : model_.meshes) {
      for (Vector3f& position : mesh.positions) position = reshape(position);
      mesh.bones = bones;
    }
  }

 private:
  static constexpr int kRound = 12;

  // A Catmull-Rom spline through the cuts.
  static Eigen::Vector4f ShapeAt(std::span<const Cut> cuts, float at) {
    const int last = static_cast<int>(cuts.size()) - 1;
    at = std::clamp<float>(at, 0, last);
    const int first = FloorToInt(at);
    const float t = at - first;
    const auto shape = [&](int i) {
      const Cut& cut = cuts[std::clamp(first + i, 0, last)];
      return Eigen::Vector4f(cut.x, cut.z, cut.half_depth, cut.half_width);
    };
    const Eigen::Vector4f chord = shape(1) - shape(0);
    return shape(0) + t * chord +
           t * (1 - t) *
               ((1 - t) * ((shape(1) - shape(-1)) / 2 - chord) -
                t * ((shape(2) - shape(0)) / 2 - chord));
  }

  // Between the last vertex and the three before and below it.
  static void AddFace(Mesh& mesh) {
    const auto last = static_cast<std::uint32_t>(mesh.positions.size() - 1);
    mesh.triangles.push_back({last - kRound - 2, last - kRound - 1, last});
    mesh.triangles.push_back({last - kRound - 2, last, last - 1});
  }

  Model& model_;
  std::vector<Vector3f> places_;
};

void AddZebraJoints(Sculptor& sculptor) {
  sculptor.Joint("body_middle", -1, {0, 0, 0.97F});
  sculptor.Joint("neck_start", kTrunk, {0.52F, 0, 1.1F});
  sculptor.Joint("neck_middle", kNeckStart, {0.75F, 0, 1.33F});
  sculptor.Joint("neck_end", kNeckMiddle, {0.94F, 0, 1.54F});
  sculptor.Joint("tail_start", kTrunk, {-0.7F, 0, 1.19F});
  sculptor.Joint("tail_middle", kTailStart, {-0.81F, 0, 0.88F});
  for (int leg = 0; leg < 4; ++leg) {
    const bool is_front = leg < 2;
    const std::string name =
        std::string(leg % 2 == 0 ? "left_" : "right_") + (is_front ? "front_" : "back_");
    const float y = leg % 2 == 0 ? 0.14F : -0.14F;
    const int thigh = kFirstLeg + leg * kLegJoints;
    const float x = is_front ? 0.43F : -0.62F;
    sculptor.Joint(name + "thigh", kTrunk,
                   is_front ? Vector3f(x, y, 0.84F) : Vector3f(-0.46F, y, 0.92F));
    sculptor.Joint(name + "knee", thigh, {x, y, is_front ? 0.42F : 0.48F});
    sculptor.Joint(name + "fetlock", thigh + kLegKnee, {x, y, 0.13F});
    sculptor.Joint(name + "hoof", thigh + kLegFetlock, {x + 0.025F, y, 0.03F});
  }
  sculptor.Joint("tail_end", kTailMiddle, {-0.83F, 0, 0.48F});
  sculptor.Joint("back_end", kTrunk, {-0.45F, 0, 1.27F});
  sculptor.Joint("back_front", kTrunk, {0.38F, 0, 1.27F});
  sculptor.Joint("skull", kNeckEnd, {1.02F, 0, 1.61F});
  sculptor.Joint("nose", kNeckEnd, {1.34F, 0, 1.26F});
  for (const float side : {1.F, -1.F}) {
    const std::string name = side > 0 ? "left_" : "right_";
    sculptor.Joint(name + "eye", kNeckEnd, {1.11F, side * 0.088F, 1.54F});
    sculptor.Joint(name + "ear_base", kNeckEnd, {0.98F, side * 0.065F, 1.66F});
    sculptor.Joint(name + "ear_tip", kNeckEnd, {0.95F, side * 0.065F, 1.86F});
  }
}

// Upright on the barrel, fanning out over the rump, and level on the legs.
Striping TrunkStriping(float width, float leg_width) {
  return [=](const Vector3f& point, float /*along*/) {
    const Vector2f from_flank(point.x() + 0.1F, point.z() - 0.66F);
    if (from_flank.x() > 0) return from_flank.x() / width;
    const float fan = std::atan2(-from_flank.x(), std::max(from_flank.y(), 0.F));
    return -0.36F * fan / width + std::min(from_flank.y(), 0.F) / leg_width;
  };
}

void AddZebraLegs(float width, float leg_width, Sculptor& sculptor) {
  for (int leg = 0; leg < 4; ++leg) {
    const int thigh = kFirstLeg + leg * kLegJoints;
    const int knee = thigh + kLegKnee;
    const int fetlock = thigh + kLegFetlock;
    const float y = leg % 2 == 0 ? 0.14F : -0.14F;
    const float x = leg < 2 ? 0.43F : -0.62F;
    std::vector<Cut> cuts = {{0.42F, 1.15F, 0, 0, kTrunk},
                             {0.43F, 1, 0.15F, 0.1F, kTrunk},
                             {0.43F, 0.8F, 0.115F, 0.085F, thigh},
                             {0.43F, 0.6F, 0.065F, 0.055F, thigh},
                             {x, 0.45F, 0.048F, 0.045F, thigh}};
    Striping stripes = [=](const Vector3f& point, float /*along*/) {
      const float chevron = SmoothStep(0.7F, 1, point.z()) * std::abs(point.x() - 0.43F);
      return std::min(point.z(), 0.7F) / leg_width +
             (std::max(point.z(), 0.7F) + 1.5F * chevron) / width;
    };
    if (leg >= 2) {
      cuts = {{-0.45F, 1.25F, 0, 0, kTrunk},
              {-0.46F, 1.12F, 0.22F, 0.115F, kTrunk},
              {-0.47F, 0.92F, 0.245F, 0.135F, thigh},
              {-0.5F, 0.72F, 0.14F, 0.085F, thigh},
              {-0.61F, 0.52F, 0.062F, 0.048F, thigh}};
      stripes = TrunkStriping(width, leg_width);
    }
    cuts.insert(cuts.end(), {{x, 0.38F, 0.042F, 0.038F, knee},
                             {x, 0.18F, 0.033F, 0.03F, knee},
                             {x + 0.01F, 0.1F, 0.044F, 0.04F, fetlock},
                             {x + 0.02F, 0.04F, 0.04F, 0.04F, fetlock}});
    sculptor.Limb(cuts, y, 0.25F, stripes, kCoat);
    sculptor.Ball({x + 0.025F, y, 0.04F}, {0.06F, 0.05F, 0.04F}, fetlock, kDarkParts);
  }
}

void AddZebraBody(float width, float mane, Sculptor& sculptor) {
  const auto every = [](float metres) -> Striping {
    return [metres](const Vector3f& /*point*/, float along) { return along / metres; };
  };
  const std::vector<Cut> trunk = {
      {-0.74F, 1.03F, 0, 0, kTrunk},          {-0.69F, 1.03F, 0.17F, 0.15F, kTrunk},
      {-0.56F, 1.02F, 0.255F, 0.23F, kTrunk}, {-0.4F, 1.01F, 0.29F, 0.26F, kTrunk},
      {-0.2F, 0.97F, 0.3F, 0.28F, kTrunk},    {0, 0.94F, 0.31F, 0.3F, kTrunk},
      {0.2F, 0.95F, 0.305F, 0.275F, kTrunk},  {0.4F, 0.99F, 0.3F, 0.225F, kTrunk},
      {0.57F, 1, 0.21F, 0.17F, kTrunk},       {0.65F, 1, 0, 0, kTrunk}};
  sculptor.Limb(trunk, 0, 1, TrunkStriping(width, width), kCoat);
  const std::vector<Cut> neck = {{0.38F, 1, 0.24F, 0.14F, kTrunk},
                                 {0.56F, 1.14F, 0.235F, 0.135F, kNeckStart},
                                 {0.75F, 1.33F, 0.175F, 0.1F, kNeckMiddle},
                                 {0.92F, 1.5F, 0.13F, 0.085F, kNeckMiddle},
                                 {1, 1.58F, 0, 0, kNeckEnd}};
  sculptor.Limb(neck, 0, 0.25F, every(0.8F * width), kCoat);
  const std::vector<Cut> crest = {{0.33F, 1.25F, 0, 0, kTrunk},
                                  {0.43F, 1.33F, mane, 0.025F, kNeckStart},
                                  {0.63F, 1.47F, mane, 0.03F, kNeckMiddle},
                                  {0.85F, 1.63F, mane, 0.03F, kNeckMiddle},
                                  {1.01F, 1.72F, 0.03F, 0.02F, kNeckEnd},
                                  {1.04F, 1.73F, 0, 0, kNeckEnd}};
  sculptor.Limb(crest, 0, 0.25F, every(0.8F * width), kCoat);
  const std::vector<Cut> head = {{0.93F, 1.63F, 0, 0, kNeckEnd},
                                 {0.97F, 1.58F, 0.1F, 0.085F, kNeckEnd},
                                 {1.05F, 1.49F, 0.135F, 0.1F, kNeckEnd},
                                 {1.17F, 1.38F, 0.09F, 0.072F, kNeckEnd},
                                 {1.27F, 1.29F, 0.065F, 0.058F, kNeckEnd}};
  sculptor.Limb(head, 0, 0.25F, every(0.45F * width), kCoat);
  sculptor.Ball({1.285F, 0, 1.275F}, {0.082F, 0.066F, 0.08F}, kNeckEnd, kDarkParts);
  const std::vector<Cut> ear = {{0.985F, 1.62F, 0.025F, 0.02F, kNeckEnd},
                                {0.965F, 1.76F, 0.04F, 0.035F, kNeckEnd},
                                {0.95F, 1.86F, 0, 0, kNeckEnd}};
  for (const float side : {1.F, -1.F}) {
    sculptor.Limb(ear, side * 0.065F, 0.25F, every(width), kCoat);
    sculptor.Ball({1.11F, side * 0.08F, 1.54F}, {0.026F, 0.016F, 0.02F}, kNeckEnd, kDarkParts);
  }
  const std::vector<Cut> tail = {{-0.66F, 1.2F, 0.035F, 0.035F, kTrunk},
                                 {-0.77F, 1.1F, 0.028F, 0.03F, kTailStart},
                                 {-0.81F, 0.9F, 0.022F, 0.024F, kTailStart},
                                 {-0.82F, 0.76F, 0.02F, 0.02F, kTailMiddle}};
  sculptor.Limb(tail, 0, 0.25F, every(0.5F * width), kCoat);
  sculptor.Ball({-0.825F, 0, 0.66F}, {0.038F, 0.038F, 0.19F}, kTailMiddle, kDarkParts);
}

}  // namespace

Model MakeZebra(Random& random, bool has_stripes) {
  Model model;
  model.meshes.emplace_back().material = has_stripes ? StripedCoat(random) : PlainCoat(random);
  model.meshes.emplace_back().material = Grey(0.025F, 0.7F);
  Sculptor sculptor(model);
  AddZebraJoints(sculptor);
  // From the fine stripes of Grevy's zebra to the broad ones of the plains.
  const float width = random.Uniform(0.06F, 0.15F);
  AddZebraBody(width, random.Uniform(0.06F, 0.11F), sculptor);
  AddZebraLegs(width, width * random.Uniform(0.4F, 0.6F), sculptor);
  const Vector2f stretch{random.Uniform(0.9F, 1.08F), random.Uniform(0.88F, 1.18F)};
  const float longer_legs = random.Uniform(-0.12F, 0.1F);
  sculptor.Finish([&](const Vector3f& point) {
    return AtHeight(stretch.cwiseProduct(point.head<2>()),
                    point.z() + longer_legs * std::min(point.z(), 0.7F));
  });
  AddZebraClips(random, model);
  return model;
}

}  // namespace stillmap::sim
