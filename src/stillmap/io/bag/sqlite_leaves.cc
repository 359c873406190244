#include "stillmap/io/bag/sqlite_leaves.h"

#include <algorithm>

#include "stillmap/io/bytes.h"

namespace stillmap {
namespace {

constexpr std::uint8_t kTableLeafPage = 13;
constexpr std::uint64_t kFirstBlobType = 12;

std::uint64_t TakeVarint(ByteCursor& cursor) {
  std::uint64_t value = 0;
  for (int i = 0; i < 8; ++i) {
    const auto byte = cursor.Take<std::uint8_t>();
    value = value << 7 | (byte & 0x7F);
    if (byte < 0x80) return value;
  }
  return value << 8 | cursor.Take<std::uint8_t>();
}

// Ids and times are not negative. The types 8 and 9 are the values 0 and 1.
std::int64_t TakeInteger(ByteCursor& cursor, std::uint64_t type) {
  constexpr std::array<int, 10> kBytes = {-1, 1, 2, 3, 4, 6, 8, -1, 0, 0};
  if (type >= kBytes.size() || kBytes[type] < 0) throw FormatError("it is no message");
  std::uint64_t value = type == 9 ? 1 : 0;
  for (const unsigned char byte : cursor.TakeBytes(kBytes[type])) value = value << 8 | byte;
  return static_cast<std::int64_t>(value);
}

}  // namespace

SqliteLeaves::SqliteLeaves(const std::filesystem::path& path) : file_(ByteWindow::OfFile(path)) {
  ByteCursor header(file_.At(16, 5), true);
  const auto size = header.Take<std::uint16_t>();
  page_bytes_ = size == 1 ? 1 << 16 : std::max<std::uint64_t>(size, 512);
  header.TakeBytes(2);
  usable_bytes_ = page_bytes_ - header.Take<std::uint8_t>();
}

SqliteLeaves::Cell SqliteLeaves::CellAt(std::uint64_t offset) {
  ByteCursor page(file_.At(offset, page_bytes_ - offset % page_bytes_), true);
  const std::uint64_t payload = TakeVarint(page);
  Cell cell{{.id = static_cast<std::int64_t>(TakeVarint(page)), .cell = offset}, {}};
  // What does not fit goes to a chain of pages, which it fills exactly if it can.
  const std::uint64_t most = usable_bytes_ - 35;
  const std::uint64_t least = (usable_bytes_ - 12) * 32 / 255 - 23;
  std::uint64_t local = payload <= most ? payload : least + (payload - least) % (usable_bytes_ - 4);
  if (local > most) local = least;
  ByteCursor record(page.TakeBytes(local));
  if (local < payload) cell.next_page = page.Take<std::uint32_t>();

  ByteCursor types(record.TakeBytes(TakeVarint(record) - 1));
  const std::array type = {TakeVarint(types), TakeVarint(types), TakeVarint(types),
                           TakeVarint(types)};
  if (type[0] != 0 || type[3] < kFirstBlobType || type[3] % 2 != 0) {
    throw FormatError("it is no message");
  }
  cell.row.topic = TakeInteger(record, type[1]);
  cell.row.nanoseconds = TakeInteger(record, type[2]);
  cell.row.size = (type[3] - kFirstBlobType) / 2;
  cell.local_data = record.rest();
  if (cell.row.size > file_.size()) throw FormatError("it is larger than its file");
  return cell;
}

std::vector<SqliteLeaves::Row> SqliteLeaves::RowsAfter(std::int64_t id) {
  std::vector<Row> rows;
  for (std::uint64_t start = page_bytes_; start + page_bytes_ <= file_.size();
       start += page_bytes_) {
    if (file_.At(start, 1)[0] != kTableLeafPage) continue;
    const std::string page(file_.At(start, page_bytes_));
    ByteCursor cursor(std::string_view(page).substr(3), true);
    try {
      const auto count = cursor.Take<std::uint16_t>();
      cursor.TakeBytes(3);
      for (int i = 0; i < count; ++i) {
        const Row row = CellAt(start + cursor.Take<std::uint16_t>()).row;
        if (row.id > id) rows.push_back(row);
      }
    } catch (const FormatError&) {
      continue;  // A page of another table.
    }
  }
  std::ranges::stable_sort(rows, {}, &Row::id);
  rows.erase(std::ranges::unique(rows, {}, &Row::id).begin(), rows.end());
  return rows;
}

void SqliteLeaves::ReadData(std::uint64_t cell, std::size_t max_bytes, std::string& data) {
  const Cell first = CellAt(cell);
  const std::size_t size = std::min<std::uint64_t>(max_bytes, first.row.size);
  data = first.local_data.substr(0, size);
  for (std::uint64_t next = first.next_page; data.size() < size;) {
    ByteCursor page(next > 0 ? file_.At((next - 1) * page_bytes_, usable_bytes_) : "", true);
    next = page.Take<std::uint32_t>();
    data += page.TakeBytes(std::min<std::uint64_t>(size - data.size(), usable_bytes_ - 4));
  }
}

}  // namespace stillmap
