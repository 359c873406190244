#pragma once

#include <filesystem>
#include <nlohmann/json.hpp>

#include "stillmap/io/file.h"
#include "stillmap/io/result_folder.h"

namespace stillmap::results {

using Json = nlohmann::ordered_json;

inline void WriteSummary(const std::filesystem::path& folder, const Json& summary) {
  WriteFileAtomically(folder / kSummaryFileName,
                      summary.dump(2, ' ', false, Json::error_handler_t::replace) + '\n');
}

}  // namespace stillmap::results
