#pragma once

#include <filesystem>
#include <string>
#include <string_view>
#include <vector>

// Keeps what a new file would destroy, in a numbered folder within `earlier` beside it.
namespace stillmap {

inline constexpr const char* kEarlierFolder = "earlier";

// Changes whenever the file is written or replaced. Empty if there is no such file.
std::string StampOf(const std::filesystem::path& path);

// False unless both are regular files.
bool HaveSameBytes(const std::filesystem::path& a, const std::filesystem::path& b);

// Those within `parent` whose names are numbers, and a new one with the next.
std::vector<std::filesystem::path> NumberedFolders(const std::filesystem::path& parent);
std::filesystem::path MakeNumberedFolder(const std::filesystem::path& parent);

// Call just before `successor` takes the file's place. Returns a message that says where the file
// is kept, or nothing if there is none, or if it is the same as its successor.
std::string SetAside(const std::filesystem::path& path, const std::filesystem::path& successor);

// As WriteFileAtomically, but it sets an earlier file aside, and returns that message.
std::string WriteKeepingEarlier(const std::filesystem::path& path, std::string_view content);

}  // namespace stillmap
