#include "stillmap/places/ranking/graph_network.h"

#include <map>

namespace stillmap::places {
namespace {

using Eigen::MatrixXf;

// So that a sequence longer than those of training cannot run away.
constexpr float kMaxMemory = 6;

MatrixXf Stacked(const MatrixXf& first, const MatrixXf& second, const MatrixXf& third) {
  MatrixXf all(3 * first.rows(), first.cols());
  all << first, second, third;
  return all;
}

// A view adjoins all views of adjoining places, and its objects. The sums go by way of places, so
// that they take no longer where a place has many views.
class Wiring {
 public:
  explicit Wiring(const Graph& graph) : graph_(graph) {}

  MatrixXf OverOwnPlace(const MatrixXf& values) const { return ToViews(ByPlace(values)); }

  // Of each view and those that it adjoins.
  MatrixXf OverViews(const MatrixXf& values) const {
    const MatrixXf own = ByPlace(values);
    MatrixXf around = MatrixXf::Zero(own.rows(), own.cols());
    for (int place = 0; place < own.cols(); ++place) {
      for (const int other : graph_.places[place].neighbours) around.col(place) += own.col(other);
    }
    return values + ToViews(around);
  }

  // Likewise with objects.
  MatrixXf OverNodes(const MatrixXf& values) const {
    Eigen::Index node = std::ssize(graph_.views);
    MatrixXf sums = values;
    sums.leftCols(node) = OverViews(values.leftCols(node));
    for (const GraphObject& object : graph_.objects) {
      for (const int view : object.views) {
        sums.col(view) += values.col(node);
        sums.col(node) += values.col(view);
      }
      ++node;
    }
    return sums;
  }

 private:
  MatrixXf ByPlace(const MatrixXf& values) const {
    MatrixXf sums = MatrixXf::Zero(values.rows(), std::ssize(graph_.places));
    for (int i = 0; const GraphView& view : graph_.views) sums.col(view.place) += values.col(i++);
    return sums;
  }

  MatrixXf ToViews(const MatrixXf& of_places) const {
    MatrixXf values(of_places.rows(), graph_.views.size());
    for (int i = 0; const GraphView& view : graph_.views) {
      values.col(i++) = of_places.col(view.place);
    }
    return values;
  }

  const Graph& graph_;
};

class GraphNetwork : public Ranker {
 public:
  GraphNetwork(const Graph& graph, NetworkWeights weights)
      : graph_(graph), wiring_(graph), weights_(std::move(weights)) {
    const MatrixXf views = MatrixXf::Ones(1, std::ssize(graph.views));
    const MatrixXf nodes = MatrixXf::Ones(1, views.cols() + std::ssize(graph.objects));
    node_shares_ = wiring_.OverNodes(nodes).transpose().cwiseInverse();
    view_shares_ = wiring_.OverViews(views).transpose().cwiseInverse().cwiseSqrt();
    place_shares_ = wiring_.OverOwnPlace(views).transpose().cwiseInverse();
    memory_.setZero(weights_.embed.bias.size(), views.cols());
  }

  Eigen::VectorXf Rank(const QueryEvidence& evidence) override {
    MatrixXf nodes = weights_.embed(NodeFeaturesOf(evidence, graph_)).cwiseMax(0);
    const Eigen::VectorXf query = nodes.rowwise().maxCoeff();
    nodes = Updated(0, nodes, query);
    Eigen::VectorXf whole(2 * query.size());
    whole << nodes.rowwise().mean(), query;
    MatrixXf views = Updated(1, nodes, weights_.global(whole)).leftCols(memory_.cols());
    if (weights_.recurrence) views = memory_ = Remembered(views, *weights_.recurrence);
    return Softmax(weights_.head(views).transpose().array());
  }

 private:
  MatrixXf Updated(int pass, const MatrixXf& nodes, const Eigen::VectorXf& query) const {
    const MatrixXf heard =
        wiring_.OverNodes(weights_.messages[pass](nodes)) * node_shares_.asDiagonal();
    return weights_.updates[pass](Stacked(nodes, heard, query.replicate(1, nodes.cols())));
  }

  // A graph convolution alone could not tell staying from moving, nor follow a turn on the spot.
  MatrixXf Remembered(const MatrixXf& views, const Layer& recurrence) const {
    const auto spread = view_shares_.asDiagonal();
    const MatrixXf past = Stacked(memory_, wiring_.OverViews(memory_ * spread) * spread,
                                  wiring_.OverOwnPlace(memory_) * place_shares_.asDiagonal());
    return (views + recurrence(past)).cwiseMax(0).cwiseMin(kMaxMemory);
  }

  const Graph& graph_;
  Wiring wiring_;
  NetworkWeights weights_;
  Eigen::VectorXf node_shares_;
  Eigen::VectorXf view_shares_;
  Eigen::VectorXf place_shares_;
  MatrixXf memory_;
};

}  // namespace

Eigen::MatrixXf NodeFeaturesOf(const QueryEvidence& evidence, const Graph& graph) {
  constexpr float kHighStanding = 3;
  const Eigen::Index views = evidence.standing.size();
  MatrixXf features = MatrixXf::Zero(kNodeFeatures, views + evidence.likeness.size());
  features.row(0).head(views).setOnes();
  features.row(1).head(views) = evidence.similarity;
  features.row(2).head(views) = evidence.standing / kHighStanding;
  const Eigen::VectorXf shares = Softmax(evidence.standing);
  features.row(3).head(views) = shares / shares.maxCoeff();

  std::map<std::string_view, float> counts;
  for (const GraphObject& object : graph.objects) ++counts[object.class_name];
  for (int i = 0; const GraphObject& object : graph.objects) {
    const float likeness = evidence.likeness[i];
    features.col(views + i++).tail<3>() << likeness, likeness > 0 ? 1 : 0,
        1 / counts[object.class_name];
  }
  return features;
}

std::unique_ptr<Ranker> MakeGraphNetwork(const Graph& graph, NetworkWeights weights) {
  return std::make_unique<GraphNetwork>(graph, std::move(weights));
}

}  // namespace stillmap::places
