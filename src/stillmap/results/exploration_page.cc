#include "stillmap/results/exploration_page.h"

#include "stillmap/io/png_writer.h"
#include "stillmap/report/page.h"

namespace stillmap::results {
namespace {

double ToMillis(double value) { return std::round(1000 * value) / 1000; }

Json PictureOf(const robot::OddsField& plan) {
  constexpr std::array<Rgb, 3> kColours = {{{213, 218, 227}, {255, 255, 255}, {28, 35, 48}}};
  const OccupancyGrid grid = robot::GridOf(plan);
  const auto& [cells, side, origin] = grid;
  ColourImage image(cells.width(), cells.height());
  for (int y = 0; y < cells.height(); ++y) {
    for (int x = 0; x < cells.width(); ++x) {
      image(x, cells.height() - 1 - y) = kColours[static_cast<int>(cells(x, y))];
    }
  }
  return {{"png", Base64(EncodePng(image))},
          {"x", {origin.x(), origin.x() + side * cells.width()}},
          {"y", {origin.y(), origin.y() + side * cells.height()}}};
}

}  // namespace

std::string ExplorationPage(const ExplorationLog& log, const Json& summary) {
  const std::vector<robot::Milestone>& milestones = log.exploration.milestones();
  const double bearing = robot::FieldOfView(log.exploration.description()).bearing;
  Json rows = Json::array();
  for (std::size_t i = 0; i < milestones.size(); ++i) {
    const auto& [seconds, distance, state, phase, knowledge] = milestones[i];
    Json& row = rows.emplace_back(Json{{"time", seconds},
                                       {"distance", ToMillis(distance)},
                                       {"x", ToMillis(state.position.x())},
                                       {"y", ToMillis(state.position.y())},
                                       {"heading", ToMillis(state.Heading() + bearing)},
                                       {"phase", NameOf(phase)},
                                       {"area", ToMillis(knowledge.area)},
                                       {"entropy", ToMillis(knowledge.entropy)}});
    if (log.score == nullptr) continue;
    row["distance"] = ToMillis(log.score->standings[i].distance);
    row["coverage"] = ToMillis(log.score->standings[i].coverage);
  }
  const Json data = {{"title", log.title},
                     {"summary", summary},
                     {"map", PictureOf(log.exploration.perception().map().Plan())},
                     {"rows", rows}};
  return AssemblePage("exploration_page", {"elements", "plots", "exploration"},
                      data.dump(-1, ' ', false, Json::error_handler_t::replace));
}

}  // namespace stillmap::results
