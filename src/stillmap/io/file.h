#pragma once

#include <cstddef>
#include <filesystem>
#include <string>
#include <string_view>

namespace stillmap {

// Replaces `content` with the file's bytes. Throws InputError if the file cannot be read or holds
// more than `max_bytes`.
void ReadFile(const std::filesystem::path& path, std::size_t max_bytes, std::string& content);

// Afterwards the file holds all of `content`, or, on an exception, what it held before.
void WriteFileAtomically(const std::filesystem::path& path, std::string_view content);

// Makes the folder and its parents. Throws InputError if files cannot be written there.
void PrepareOutputFolder(const std::filesystem::path& path);

}  // namespace stillmap
