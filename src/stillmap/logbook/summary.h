#pragma once

#include <filesystem>
#include <nlohmann/json.hpp>

#include "stillmap/io/file.h"

namespace stillmap::logbook {

using Json = nlohmann::ordered_json;

// Write it last, so that it stands for a whole folder.
inline void WriteSummary(const std::filesystem::path& folder, const Json& summary) {
  WriteFileAtomically(folder / "summary.json",
                      summary.dump(2, ' ', false, Json::error_handler_t::replace) + '\n');
}

}  // namespace stillmap::logbook
