#pragma once

#include <cstdint>
#include <filesystem>
#include <string>
#include <vector>

#include "stillmap/io/bag/byte_window.h"

namespace stillmap {

// Finds a bag's messages in the leaf pages of its SQLite file, by
// https://sqlite.org/fileformat.html. SQLite reaches them through inner pages, which are written
// later and so are lost with a file's end.
class SqliteLeaves {
 public:
  struct Row {
    std::int64_t id = 0;
    std::int64_t topic = 0;
    std::int64_t nanoseconds = 0;
    std::uint64_t size = 0;  // Of the data.
    std::uint64_t cell = 0;  // Where it begins in the file.
  };

  explicit SqliteLeaves(const std::filesystem::path& path);

  // In order of their ids.
  std::vector<Row> RowsAfter(std::int64_t id);
  // Throws FormatError where the data was cut off.
  void ReadData(std::uint64_t cell, std::size_t max_bytes, std::string& data);

 private:
  struct Cell {
    Row row;
    std::string_view local_data;  // Valid until the window moves.
    std::uint32_t next_page = 0;
  };

  Cell CellAt(std::uint64_t offset);

  ByteWindow file_;
  std::uint64_t page_bytes_ = 0;
  std::uint64_t usable_bytes_ = 0;
};

}  // namespace stillmap
