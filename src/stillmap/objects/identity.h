#pragma once

#include <span>

#include "stillmap/objects/object_shape.h"

// Whether two surfaces are of one object.
namespace stillmap {

// It has a fair share of the votes.
bool MayBeOfClass(const MapObject& object, const std::string& name);

// A vague surface overlaps its neighbours too.
bool IsSharp(const SurfacePatch& surface);

bool AreOne(const SurfacePatch& a, const SurfacePatch& b, const Overlap& overlap,
            bool is_same_class);

// The rest is for objects that were never seen apart, as two that stood this close would have been.
bool ArePartsOfOne(const ObjectShape& a, const ObjectShape& b, bool is_same_class);
// As the two ends of a bench that were each seen past a column.
bool AreEndsOfOne(const ObjectShape& a, const ObjectShape& b, float usual_size);
// The diagonal that the larger ones of each class have.
std::map<std::string, float> UsualSizes(std::span<const MapObject> objects,
                                        std::span<const ObjectShape> shapes);

}  // namespace stillmap
