#include "stillmap/places/graph/graph_file.h"

#include <fmt/core.h>

#include "stillmap/core/detection.h"
#include "stillmap/io/bytes.h"
#include "stillmap/io/compression.h"
#include "stillmap/io/file.h"

namespace stillmap::places {
namespace {

constexpr std::string_view kGraphMagic = "STILLMAP GRAPH\n";
constexpr std::size_t kMaxGraphBytes = std::size_t{1} << 30;

// The format is the order of these fields, for both the writer and the reader.
template <typename Archive, typename Part>
void ListFields(Archive& archive, Part& part) {
  using Plain = std::remove_const_t<Part>;
  if constexpr (std::is_same_v<Plain, Place>) {
    archive(part.position, part.map_id, part.neighbours);
  } else if constexpr (std::is_same_v<Plain, GraphView>) {
    archive(part.place, part.keypoints.spots, part.keypoints.looks, part.points, part.thumbnail);
  } else if constexpr (std::is_same_v<Plain, GraphObject>) {
    archive(part.class_name, part.look, part.position, part.views);
  } else {
    archive(part.backbone.name, part.backbone.digest, part.world, part.places, part.views,
            part.objects, part.pooling.words, part.projection.mean, part.projection.axes,
            part.projection.gains, part.descriptors);
  }
}

template <typename Value>
concept IsMatrix = requires(Value value) { value.rows(); };
template <typename Value>
concept IsOptional = requires(Value value) { value.has_value(); };

struct GraphWriter {
  template <typename... Values>
  void operator()(const Values&... values) {
    (Put(values), ...);
  }

  template <typename Value>
  void Put(const Value& value) {
    if constexpr (std::is_arithmetic_v<Value>) {
      AppendBytes(bytes, value);
    } else if constexpr (IsMatrix<Value>) {
      (*this)(static_cast<std::uint32_t>(value.rows()), static_cast<std::uint32_t>(value.cols()));
      for (const auto number : value.reshaped()) Put(number);
    } else if constexpr (IsOptional<Value>) {
      Put(static_cast<std::uint8_t>(value.has_value()));
      if (value) Put(*value);
    } else if constexpr (std::ranges::range<Value>) {
      Put(static_cast<std::uint32_t>(value.size()));
      for (const auto& element : value) Put(element);
    } else {
      ListFields(*this, value);
    }
  }

  std::string bytes;
};

void Require(bool holds, const char* fault) {
  if (!holds) throw FormatError(fault);
}

struct GraphReader {
  template <typename... Values>
  void operator()(Values&... values) {
    (Take(values), ...);
  }

  template <typename Value>
  void Take(Value& value) {
    if constexpr (std::is_arithmetic_v<Value>) {
      value = cursor.Take<Value>();
    } else if constexpr (IsMatrix<Value>) {
      TakeMatrix(value);
    } else if constexpr (IsOptional<Value>) {
      if (cursor.Take<std::uint8_t>() != 0) Take(value.emplace());
    } else if constexpr (std::is_same_v<Value, std::string>) {
      value = cursor.TakeCounted();
    } else if constexpr (std::ranges::range<Value>) {
      const auto count = cursor.Take<std::uint32_t>();
      Require(count <= kMaxObjects, "a list is too long");
      for (std::uint32_t i = 0; i < count; ++i) Take(value.emplace_back());
    } else {
      ListFields(*this, value);
    }
  }

  template <typename Matrix>
  void TakeMatrix(Matrix& matrix) {
    const auto take_side = [&](int fixed) -> std::int64_t {
      const auto side = cursor.Take<std::int32_t>();
      Require(side >= 0 && (fixed == Eigen::Dynamic || fixed == side), "a table has a wrong size");
      return side;
    };
    const std::uint64_t rows = take_side(Matrix::RowsAtCompileTime);
    const std::uint64_t columns = take_side(Matrix::ColsAtCompileTime);
    const std::string_view bytes =
        cursor.TakeBytes(rows * columns * sizeof(typename Matrix::Scalar));
    matrix.resize(rows, columns);
    std::ranges::copy(bytes, reinterpret_cast<char*>(matrix.data()));
  }

  ByteCursor cursor;
};

bool IsIndexOf(int index, const auto& list) { return index >= 0 && index < std::ssize(list); }

bool IsModerate(const auto& matrix) {
  constexpr float kMaxMagnitude = 1e7;
  return (matrix.array().abs() <= kMaxMagnitude).all();
}

void CheckPlaces(const Graph& graph) {
  Require(!graph.places.empty() && graph.views.size() <= kMaxViews,
          "it has no places, or too many");
  std::vector<bool> has_view(graph.places.size());
  for (const GraphView& view : graph.views) {
    Require(IsIndexOf(view.place, graph.places), "a view has no place");
    has_view[view.place] = true;
  }
  for (int index = 0; const Place& place : graph.places) {
    const auto is_mutual = [&](int other) {
      return other != index && IsIndexOf(other, graph.places) &&
             std::ranges::binary_search(graph.places[other].neighbours, index);
    };
    Require(has_view[index], "a place has no view");
    Require(!place.position || IsModerate(*place.position), "a position is out of range");
    Require(place.neighbours.size() <= kMaxNeighbours &&
                std::ranges::all_of(place.neighbours, is_mutual),
            "its edges do not agree");
    ++index;
  }
}

void CheckLooks(const Graph& graph) {
  const auto& [mean, axes, gains] = graph.projection;
  const Eigen::MatrixXf& words = graph.pooling.words;
  Require(words.cols() == Pooling::kWords && words.rows() <= kMaxChannels &&
              axes.rows() == mean.size() && axes.cols() == gains.size() &&
              graph.descriptors.rows() == gains.size() &&
              graph.descriptors.cols() == std::ssize(graph.views) && IsModerate(words) &&
              IsModerate(mean) && IsModerate(gains) && IsModerate(graph.descriptors),
          "its descriptors do not agree");
  for (const auto& [place, keypoints, points, thumbnail] : graph.views) {
    const int count = keypoints.count();
    Require(keypoints.spots.cols() <= Keypoints::kMaxCount && keypoints.looks.cols() == count &&
                (count == 0 || keypoints.looks.rows() == words.rows()) &&
                (points.cols() == 0 || points.cols() == count) && IsModerate(keypoints.spots),
            "a view's keypoints do not agree");
  }
  for (const GraphObject& object : graph.objects) {
    const auto is_view = [&](int view) { return IsIndexOf(view, graph.views); };
    Require(IsPrintableName(object.class_name) && object.look.size() == words.rows() &&
                IsModerate(object.look) && (!object.position || IsModerate(*object.position)) &&
                std::ranges::all_of(object.views, is_view),
            "an object is out of range");
  }
}

}  // namespace

std::string EncodeGraph(const Graph& graph) {
  GraphWriter writer;
  writer(graph);
  std::string bytes(kGraphMagic);
  AppendBytes(bytes, kGraphFormat);
  return bytes + CompressWithZstd(writer.bytes);
}

Graph DecodeGraph(const std::string& name, std::string_view bytes) {
  if (!bytes.starts_with(kGraphMagic)) {
    throw InputError(
        fmt::format("{} is not a graph of places. `stillmap locate build` makes one.", name));
  }
  try {
    ByteCursor header(bytes.substr(kGraphMagic.size()));
    if (const auto format = header.Take<std::uint32_t>(); format != kGraphFormat) {
      throw InputError(
          fmt::format("{} has format {}, and this release of Stillmap reads only format {}.", name,
                      format, kGraphFormat));
    }
    std::string plain;
    Require(Decompress(Codec::kZstd, header.rest(), kMaxGraphBytes, plain),
            "it is cut short, or its checksum is wrong");
    Graph graph;
    GraphReader{ByteCursor(plain)}(graph);
    CheckPlaces(graph);
    CheckLooks(graph);
    return graph;
  } catch (const FormatError& error) {
    throw InputError(fmt::format("{} is damaged: {}.", name, error.what()));
  }
}

Graph ReadGraph(const std::filesystem::path& path) {
  std::string bytes;
  ReadFile(path, kMaxGraphBytes, bytes);
  return DecodeGraph(path.string(), bytes);
}

bool IsGraphFile(const std::filesystem::path& path) {
  return StartOfFile(path, kGraphMagic.size()) == kGraphMagic;
}

std::string PhraseFor(const BackboneId& backbone) {
  if (backbone.name.empty()) return "the built-in descriptor";
  return "the backbone " + (IsPrintableName(backbone.name) ? backbone.name : "of an odd name");
}

void RequireBackbone(const std::filesystem::path& path, const Graph& graph,
                     const Backbone& backbone) {
  const BackboneId& own = graph.backbone;
  if (own.digest != backbone.id.digest) {
    throw InputError(fmt::format(
        "{} was built with {}, and not with {}{}. {}, or build the graph again.", path.string(),
        PhraseFor(own), PhraseFor(backbone.id), own.name == backbone.id.name ? " as it is now" : "",
        own.name.empty() ? "Leave out --backbone" : "Give that file as --backbone"));
  }
  const std::vector<FeatureMap> maps = backbone.run(ColourImage(kMosaicSide, kMosaicSide));
  if (maps.front().cells.rows() != graph.pooling.words.rows() ||
      graph.pooling.Pool(maps).size() != graph.projection.mean.size()) {
    throw InputError(
        fmt::format("{} is damaged: its descriptors are not its backbone's.", path.string()));
  }
}

}  // namespace stillmap::places
