#pragma once

#include <filesystem>
#include <optional>

#include "stillmap/suite/job.h"

// What finished jobs leave behind, so that a suite resumes.
namespace stillmap::suite {

// Null if the file is missing, too large or damaged.
Json ReadJsonOrNull(const std::filesystem::path& path);

// Beside a recording's folder, and within a run's.
std::filesystem::path RecordPathOf(const Json& order);

// Nothing unless this very order was carried out before.
std::optional<Json> StoredResultOf(const Json& order);

// The text of a record, which says which order the folder is of. The result is null until the job
// is done.
std::string FormatRecord(const Json& order, const Json& result);

}  // namespace stillmap::suite
