#include "stillmap/people/gesture_classifier.h"

#include <libsvm/svm.h>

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

}  // namespace stillmap::people
