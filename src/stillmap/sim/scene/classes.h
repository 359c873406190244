#pragma once

#include <array>
#include <string_view>

namespace stillmap::sim {

// A class's id is its index here, in every recording, so names are only ever added at the end.
// Classes that a scenario brings are numbered from kFirstCustomClass, in order of appearance.
inline constexpr auto kBuiltInClasses = std::to_array<std::string_view>({
    "nothing",      "other",        "person",    "clothes",    "robot",        "animal",
    "floor",        "ceiling",      "wall",      "ground",     "road",         "pavement",
    "window",       "door frame",   "column",    "building",   "lamp",         "street lamp",
    "table",        "dining table", "desk",      "chair",      "couch",        "bench",
    "bed",          "bookcase",     "cabinet",   "counter",    "refrigerator", "plinth",
    "potted plant", "bin",          "box",       "suitcase",   "rug",          "tv",
    "laptop",       "vase",         "sculpture", "book",       "bottle",       "cup",
    "sports ball",  "clock",        "picture",   "notice",     "tree",         "bush",
    "rock",         "grass",        "car",       "lens cover", "zebra",        "horse",
});
inline constexpr int kFirstCustomClass = 128;

}  // namespace stillmap::sim
