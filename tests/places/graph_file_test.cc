#include "stillmap/places/graph/graph_file.h"

#include "stillmap/places/graph/graph_builder.h"
#include "support/checks.h"
#include "support/random.h"

namespace stillmap::places {
namespace {

// Three places before walls of blots, 2 m away, on each of which hangs a picture.
Graph SmallGraph() {
  static const std::array<std::string, 1> names = {"picture"};
  Traversal traversal{ChainOf(3), {0, 1, 2}};
  traversal.show = [](std::span<const std::size_t> views, const Traversal::Visit& visit) {
    for (const std::size_t view : views) {
      test::Random random(view);
      ColourImage blots(20, 12);
      for (Rgb& pixel : blots.pixels()) pixel.fill(random.Integer(0, 255));
      const Pose pose{.translation = {view == 2 ? 5. : 0., 0, 0}};
      const Detection picture{.box = {Eigen::Vector2f(60, 30), Eigen::Vector2f(100, 66)}};
      visit(view, {Resized(blots, 160, 96),
                   {{Camera({80, 80, 79.5, 47.5}, 160, 96), pose, {160, 96, 2}}},
                   {{picture}, names}});
    }
  };
  return BuildGraph(traversal, BuiltInBackbone());
}

TEST(Graph, HasOneObjectForTheViewsThatShowItInOnePlace) {
  const Graph graph = SmallGraph();
  ASSERT_EQ(graph.objects.size(), 2);
  EXPECT_THAT(graph.objects[0].views, testing::ElementsAre(0, 1));
  const Eigen::Vector3f position = graph.objects[1].position.value_or(Eigen::Vector3f::Zero());
  EXPECT_LT((position - Eigen::Vector3f(5, 0, 2)).norm(), 0.5);
  EXPECT_TRUE(graph.views[2].points.row(2).isConstant(2));
}

TEST(GraphFile, ComesBackWholeAndIsRefusedIfItIsNot) {
  const Graph graph = SmallGraph();
  const std::string bytes = EncodeGraph(graph);
  const Graph read = DecodeGraph("g", bytes);
  EXPECT_EQ(read.descriptors, graph.descriptors);
  EXPECT_EQ(read.views[1].keypoints.looks, graph.views[1].keypoints.looks);
  EXPECT_EQ(EncodeGraph(read), bytes);

  const auto refuses = [](const std::string& changed, const std::string& cause) {
    EXPECT_THAT([&] { DecodeGraph("g", changed); }, test::RefusesWith(cause));
  };
  const auto flipped = [&](std::size_t at) {
    std::string changed = bytes;
    changed[at] ^= 2;
    return changed;
  };
  refuses(flipped(0), "g is not a graph");
  refuses(flipped(15), "g has format 3");
  refuses(flipped(bytes.size() / 2), "g is damaged");
  refuses(bytes.substr(0, bytes.size() - 1), "cut short");
  for (const auto spoil : std::initializer_list<void (*)(Graph&)>{
           [](Graph& one) { one.views[0].place = 3; },
           [](Graph& one) { one.places[0].neighbours = {2}; },
           [](Graph& one) { one.objects[0].views = {-1}; },
           [](Graph& one) { one.views[0].points.setZero(3, 1); },
           [](Graph& one) { one.descriptors(0, 0) = NAN; }}) {
    Graph spoilt = graph;
    spoil(spoilt);
    refuses(EncodeGraph(spoilt), "g is damaged");
  }
}

}  // namespace
}  // namespace stillmap::places
