#include "stillmap/places/ranking/graph_network.h"
#include "support/checks.h"
#include "support/random.h"

namespace stillmap::places {
namespace {

Graph Corridor(int places) {
  Graph graph{.places = ChainOf(places)};
  for (int place = 0; place < places; ++place) graph.views.push_back({place});
  return graph;
}

// The share of the images that are placed within two places. Each looks a little more like one
// that is somewhere else.
double ShareRight(Ranker& ranker, int first, int step) {
  constexpr int kImages = 40;
  test::Random random;
  int right = 0;
  for (int image = 0; image < kImages; ++image) {
    const int truth = first + step * image;
    QueryEvidence evidence{Eigen::VectorXf::Zero(200), Eigen::VectorXf::Zero(200)};
    evidence.standing[random.Integer(0, 199)] = 6.5;
    evidence.standing[truth] = 6;
    const Eigen::VectorXf ranks = ranker.Rank(evidence);
    EXPECT_NEAR(ranks.sum(), 1, 1e-5);
    ranker.Confirm(ranks);
    int answer = 0;
    ranks.maxCoeff(&answer);
    right += std::abs(answer - truth) <= 2 ? 1 : 0;
  }
  return static_cast<double>(right) / kImages;
}

TEST(Filter, SeesThroughLookAlikesAtAnyPaceAndEitherWay) {
  const Graph graph = Corridor(200);
  for (const int step : {0, 1, -1, 2, -2}) {
    EXPECT_GE(ShareRight(*MakeFilter(graph), 100, step), 0.9) << step;
    EXPECT_LE(ShareRight(*MakeRetrieval(graph), 100, step), 0.2) << step;
  }
}

TEST(Filter, FindsItselfAgainAfterItIsCarriedOff) {
  const Graph graph = Corridor(200);
  const auto filter = MakeFilter(graph);
  ShareRight(*filter, 0, 1);
  EXPECT_GE(ShareRight(*filter, 150, 1), 0.8);
}

TEST(Retrieval, DoesNotFavourAPlaceForItsManyViews) {
  Graph graph = Corridor(2);
  graph.views.resize(20, {1});
  QueryEvidence evidence{Eigen::VectorXf::Zero(20), Eigen::VectorXf::Zero(20)};
  EXPECT_NEAR(SumByPlace(MakeRetrieval(graph)->Rank(evidence), graph)[0], 0.5, 1e-6);
}

TEST(Weights, ThatAreNotWholeAreRefusedByCause) {
  for (const auto& [text, cause] :
       {std::pair<std::string, std::string>("", "it is not JSON"),
        {"[]", "does not hold the weights"},
        {R"({"format": 2})", "another format than 1"},
        {R"({"format": 1})", "'goln' not found"},
        {R"({"format": 1, "goln": {"embed.bias": [0], "embed.weight": [1, 2]}})",
         "goln embed.weight must hold 7"},
        {std::string(100'000, '['), "nested too deeply"}}) {
    const auto parse = [whole = text] { ParseWeights("w.json", whole); };
    EXPECT_THAT(parse, test::RefusesWith(cause));
  }
}

}  // namespace
}  // namespace stillmap::places
