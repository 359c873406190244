#pragma once

#include "stillmap/places/graph/traversal.h"

namespace stillmap::places {

struct BuildOptions {
  Segmenter* segmenter = nullptr;  // For objects. It goes before what a snapshot brings.
  bool has_levels = true;          // As in Pooling.
  std::function<void(std::size_t views_done)> on_progress{};
};

// Throws InputError if there are too many views, or none that can be read.
Graph BuildGraph(const Traversal& traversal, const Backbone& backbone,
                 const BuildOptions& options = {});

}  // namespace stillmap::places
