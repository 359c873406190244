#include "stillmap/places/graph/graph_builder.h"

#include <fmt/core.h>

#include "stillmap/core/error.h"
#include "stillmap/core/quantile.h"

namespace stillmap::places {
namespace {

constexpr std::size_t kImagesForWords = 32;
constexpr int kCellsForWords = 500;  // Of each image.
constexpr float kFarthestObjectMetres = 6;
constexpr float kSameObjectMetres = 0.8F;

Eigen::MatrixXf WordsOf(const Traversal& traversal, const Backbone& backbone) {
  Eigen::MatrixXf cells;
  const auto sample = [&](std::size_t, const TraversalImage& snapshot) {
    if (snapshot.colour.empty()) return;
    const FeatureMap map = backbone.run(MosaicOf(snapshot.colour)).front();
    const std::vector<int> used =
        map.CellsIn(kTiles[0], {Eigen::Vector2f::Zero(), Eigen::Vector2f::Ones()});
    const std::vector<std::size_t> chosen = SpreadOver(used.size(), kCellsForWords);
    Eigen::Index next = cells.cols();
    cells.conservativeResize(map.cells.rows(), next + std::ssize(chosen));
    for (const std::size_t i : chosen) cells.col(next++) = map.cells.col(used[i]);
  };
  traversal.show(SpreadOver(traversal.places_of_views.size(), kImagesForWords), sample);
  if (cells.size() == 0) throw InputError("none of the images that were tried could be read.");
  return Pooling::LearnWords(cells);
}

Eigen::Matrix3Xf PointsOf(const Keypoints& keypoints, const PixelRanging& ranging) {
  Eigen::Matrix3Xf points(3, keypoints.count());
  for (int i = 0; i < keypoints.count(); ++i) {
    points.col(i) =
        ranging.PointAt(keypoints.spots.col(i)).value_or(Eigen::Vector3f::Constant(NAN));
  }
  return points;
}

// The spot of the median range, since the rest of a box shows what is behind.
std::optional<Eigen::Vector3f> PositionOf(const Thing& thing, const PixelRanging& ranging) {
  std::vector<Eigen::Vector3f> points;
  for (const Eigen::Vector2f& spot : thing.spots) {
    if (const auto point = ranging.PointAt(spot)) points.push_back(*point);
  }
  const auto range = [&](const Eigen::Vector3f& point) {
    return (point - ranging.world_from_camera.translation.cast<float>()).norm();
  };
  const auto median = points.begin() + std::ssize(points) / 2;
  std::ranges::nth_element(points, median, {}, range);
  if (points.empty() || range(*median) > kFarthestObjectMetres) return std::nullopt;
  return *median;
}

// Only depth can tell that two views show one object.
void AddObject(const Thing& thing, const std::optional<PixelRanging>& ranging, int view,
               Graph& graph) {
  const auto position = ranging ? PositionOf(thing, *ranging) : std::nullopt;
  if (ranging && !position) return;
  const auto map_id_of = [&](int one) { return graph.places[graph.views[one].place].map_id; };
  const auto same = std::ranges::find_if(graph.objects, [&](const GraphObject& known) {
    return position && known.position && known.class_name == thing.class_name &&
           map_id_of(known.views.front()) == map_id_of(view) &&
           (*known.position - *position).norm() < kSameObjectMetres;
  });
  if (same != graph.objects.end()) {
    same->look += thing.look;
    if (same->views.back() != view) same->views.push_back(view);
  } else if (graph.objects.size() < kMaxObjects) {
    graph.objects.push_back({thing.class_name, thing.look, position, {view}});
  }
}

void Project(const std::vector<Eigen::VectorXf>& pooled, Graph& graph) {
  std::vector<std::size_t> read;
  for (std::size_t view = 0; view < pooled.size(); ++view) {
    if (pooled[view].size() > 0) read.push_back(view);
  }
  if (read.empty()) throw InputError("none of the images could be read.");
  Eigen::MatrixXf columns(pooled[read[0]].size(), read.size());
  for (int i = 0; i < columns.cols(); ++i) columns.col(i) = pooled[read[i]];
  graph.projection = Projection::Fit(columns);
  graph.descriptors.setZero(graph.projection.gains.size(), std::ssize(pooled));
  for (const std::size_t view : read) {
    graph.descriptors.col(view) = graph.projection.Apply(pooled[view]);
  }
}

}  // namespace

Graph BuildGraph(const Traversal& traversal, const Backbone& backbone,
                 const BuildOptions& options) {
  const std::size_t count = traversal.places_of_views.size();
  if (count > kMaxViews) {
    throw InputError(
        fmt::format("that makes {} views, and the limit is {}. See --every.", count, kMaxViews));
  }
  Graph graph{.backbone = backbone.id,
              .world = traversal.world,
              .places = traversal.places,
              .views = std::vector<GraphView>(count),
              .pooling = {WordsOf(traversal, backbone), options.has_levels}};
  std::vector<Eigen::VectorXf> pooled(count);
  traversal.show(SpreadOver(count, count), [&](std::size_t index, TraversalImage snapshot) {
    GraphView& view = graph.views[index];
    view.place = traversal.places_of_views[index];
    if (options.on_progress) options.on_progress(index + 1);
    if (snapshot.colour.empty()) return;
    Impression impression = ImpressionOf(snapshot.colour, backbone);
    pooled[index] = graph.pooling.Pool(impression.maps);
    view.keypoints = std::move(impression.keypoints);
    if (snapshot.ranging) view.points = PointsOf(view.keypoints, *snapshot.ranging);
    view.thumbnail = ThumbnailOf(snapshot.colour);
    if (Segmenter* const segmenter = options.segmenter) {
      snapshot.detected = {segmenter->Segment(snapshot.colour), segmenter->class_names()};
    }
    for (const Thing& thing : ThingsOf(snapshot.detected, snapshot.colour, impression.maps[0])) {
      AddObject(thing, snapshot.ranging, static_cast<int>(index), graph);
    }
  });
  for (GraphObject& object : graph.objects) object.look.normalize();
  Project(pooled, graph);
  return graph;
}

}  // namespace stillmap::places
