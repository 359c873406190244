#pragma once

#include <filesystem>
#include <memory>
#include <string>
#include <vector>

#include "stillmap/io/bag/storage.h"

namespace stillmap {

// A file by its first bytes, or a folder by the names in it.
bool IsBag(const std::filesystem::path& path);

// The files of a bag that may be split, in order. Throws InputError.
std::vector<std::filesystem::path> PartsOfBag(const std::filesystem::path& path,
                                              std::vector<std::string>& warnings);

struct BagPart {
  std::filesystem::path path;
  std::string_view format;
  std::unique_ptr<Storage> storage;
};

// A file that is compressed as a whole is first unpacked into an unnamed one in $TMPDIR, or
// /var/tmp. Throws FormatError or DatabaseError.
BagPart OpenBagPart(const std::filesystem::path& path);

}  // namespace stillmap
