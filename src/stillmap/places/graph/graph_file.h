#pragma once

#include "stillmap/places/graph/graph.h"

namespace stillmap::places {

inline constexpr std::uint32_t kGraphFormat = 1;

std::string EncodeGraph(const Graph& graph);

// These throw InputError if it is foreign, newer, cut short or damaged.
Graph DecodeGraph(const std::string& name, std::string_view bytes);
Graph ReadGraph(const std::filesystem::path& path);

bool IsGraphFile(const std::filesystem::path& path);

// Such as "the backbone xfeat.onnx".
std::string PhraseFor(const BackboneId& backbone);

// Throws InputError, which names both, unless the graph was built with this one.
void RequireBackbone(const std::filesystem::path& path, const Graph& graph,
                     const Backbone& backbone);

}  // namespace stillmap::places
