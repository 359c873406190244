#include "stillmap/people/gesture_reader.h"

#include <libsvm/svm.h>

#include "stillmap/people/body_place.h"
#include "stillmap/people/hand_model.h"

namespace stillmap::people {
namespace {

constexpr int kValues = HandLandmarks::SizeAtCompileTime;
constexpr int kTrainingHands = 1600;

// The last one ends the list.
using Nodes = std::array<svm_node, kValues + 1>;

// About the palm's centre, in lengths of the palm.
Nodes NodesOf(const HandLandmarks& hand) {
  constexpr std::array kPalm = {0, 5, 9, 13, 17};
  const Eigen::Vector3f centre = hand(Eigen::all, kPalm).rowwise().mean();
  const HandLandmarks scaled =
      (hand.colwise() - centre) / std::max((hand.col(9) - hand.col(0)).norm(), 1e-6F);
  Nodes nodes{};
  for (int i = 0; i < kValues; ++i) nodes[i] = {i + 1, scaled.reshaped()[i]};
  nodes.back().index = -1;
  return nodes;
}

// Smaller, a hand has too few pixels for its fingers.
constexpr float kMinUpperBodyPixels = 70;
constexpr double kArmMetres = 0.85;

// The upper body, also where the legs are out of view.
Window UpperBodyOf(const Box& box) {
  const float side = std::max(0.55F * box.sizes().y(), 1.25F * box.sizes().x());
  return Window::Square({box.center().x(), box.min().y() + 0.42F * side}, {0, side});
}

bool CouldHold(const Track& person, const Eigen::Vector2f& pixel) {
  const Box box = person.now ? person.now->box : person.box();
  return box.exteriorDistance(pixel) < 0.15F * box.sizes().x();
}

std::optional<Eigen::Vector3d> PlaceAt(const Eigen::Vector2f& pixel, const DepthImage& depth,
                                       const std::optional<DepthView>& viewpoint) {
  if (!viewpoint) return std::nullopt;
  const std::optional<Eigen::Vector3d> point = PointAt(pixel, depth, *viewpoint->camera_unit);
  return point ? std::optional(viewpoint->map_from_camera * *point) : std::nullopt;
}

}  // namespace

struct GestureClassifier::Machine {
  std::vector<Nodes> hands;  // The model points into them.
  svm_model* model = nullptr;
};

GestureClassifier::GestureClassifier() : machine_(std::make_unique<Machine>()) {
  constexpr std::array kShares = {Gesture::kOther, Gesture::kWait, Gesture::kOther,
                                  Gesture::kFollow};
  std::mt19937 random;
  std::vector<double> labels;
  std::vector<svm_node*> rows;
  machine_->hands.reserve(kTrainingHands);
  double squares = 0;
  for (int i = 0; i < kTrainingHands; ++i) {
    const Gesture gesture = kShares[i % kShares.size()];
    Nodes& nodes = machine_->hands.emplace_back(NodesOf(DrawHand(gesture, random)));
    for (const svm_node& node : nodes) squares += node.value * node.value;
    labels.push_back(static_cast<int>(gesture));
    rows.push_back(nodes.data());
  }
  svm_parameter settings{};
  settings.svm_type = C_SVC;
  settings.kernel_type = RBF;
  settings.gamma = kTrainingHands / squares;
  settings.C = 10;
  settings.eps = 1e-3;
  settings.cache_size = 16;
  const svm_problem problem{kTrainingHands, labels.data(), rows.data()};
  svm_set_print_string_function([](const char*) {});
  machine_->model = svm_train(&problem, &settings);
}

GestureClassifier::~GestureClassifier() { svm_free_and_destroy_model(&machine_->model); }

Gesture GestureClassifier::Classify(const HandLandmarks& hand) const {
  return static_cast<Gesture>(std::lround(svm_predict(machine_->model, NodesOf(hand).data())));
}

bool IsHandOf(const Track& target, std::span<const Track> tracks, const Eigen::Vector2f& pixel,
              const std::optional<Eigen::Vector3d>& place) {
  const auto metres_to = [&](const Track& person) -> std::optional<double> {
    if (!place || !person.place) return std::nullopt;
    return (person.place->position - *place).norm();
  };
  const std::optional<double> own = metres_to(target);
  if (!CouldHold(target, pixel) || own > kArmMetres) return false;
  return std::ranges::none_of(tracks, [&](const Track& other) {
    return other.id != target.id && CouldHold(other, pixel) && !(own && metres_to(other) > own);
  });
}

std::optional<Gesture> GestureReader::Read(const Frame& frame, const Track& target,
                                           std::span<const Track> tracks,
                                           const std::optional<DepthView>& viewpoint) {
  if (!target.now) return std::nullopt;
  const Window window = UpperBodyOf(target.now->box);
  if (window.down.y() < kMinUpperBodyPixels) return std::nullopt;
  std::optional<Gesture> found;
  for (const Window& palm : finder_.FindPalms(frame.colour, window)) {
    // One that hangs needs no landmarks.
    if (palm.down.y() <= 0) continue;
    const std::optional<HandLandmarks> hand = finder_.Measure(frame.colour, palm);
    if (!hand) continue;
    const Eigen::Vector2f middle = (hand->col(0) + hand->col(9)).head<2>() / 2;
    if (!IsHandOf(target, tracks, middle, PlaceAt(middle, frame.depth, viewpoint))) continue;
    const Gesture gesture = classifier_.Classify(*hand);
    if (found.value_or(Gesture::kOther) == Gesture::kOther || gesture == Gesture::kWait) {
      found = gesture;
    }
  }
  return found;
}

}  // namespace stillmap::people
