#pragma once

#include <functional>

#include "stillmap/io/database.h"
#include "stillmap/map/map.h"

// The objects' part of the map file. Faults are DatabaseErrors.
namespace stillmap {

// The stable ones, into empty tables.
void WriteObjects(const Map& map, Database& database);

// `id_of` turns a stored keyframe's id into that in `map`.
void ReadObjects(Database& database, const std::function<KeyframeId(std::int64_t)>& id_of,
                 Map& map);

void RenameObject(const std::string& name, const std::string& new_name, Database& database);
void DeleteObject(const std::string& name, Database& database);

}  // namespace stillmap
