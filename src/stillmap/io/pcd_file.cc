#include "stillmap/io/pcd_file.h"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <charconv>
#include <cstring>
#include <map>
#include <sstream>

#include "stillmap/core/error.h"
#include "stillmap/io/file.h"

namespace stillmap {
namespace {

constexpr std::size_t kMaxPcdBytes = std::size_t{256} << 20;
constexpr std::size_t kMaxPcdHeaderBytes = 1 << 16;
constexpr std::array<std::string_view, 4> kPcdFields = {"x", "y", "z", "time"};

class PcdReader {
 public:
  explicit PcdReader(const std::filesystem::path& path) : path_(path) {
    ReadFile(path, kMaxPcdBytes, bytes_);
    ReadHeader();
    PlaceFields();
  }

  std::vector<LidarPoint> Read() {
    const std::size_t count = NumberOf("POINTS", 0);
    const std::string& encoding = WordOf("DATA", 0);
    const bool is_binary = encoding == "binary";
    if (!is_binary && encoding != "ascii") Fail("its DATA is neither ascii nor binary");
    if (count > (bytes_.size() - position_) / (is_binary ? row_bytes_ : row_values_)) {
      Fail(fmt::format("it is too short for its {} points", count));
    }
    std::vector<LidarPoint> points;
    points.reserve(count);
    for (std::size_t i = 0; i < count; ++i) {
      const Eigen::Vector4f row = is_binary ? TakeBinaryRow() : TakeAsciiRow();
      if (row.head<3>().allFinite() && !row.head<3>().isZero(0)) {
        points.push_back({.position = row.head<3>(), .seconds = row[3]});
      }
    }
    return points;
  }

 private:
  struct Place {
    std::size_t byte = 0;
    std::size_t value = 0;
    std::size_t size = 0;  // 0 if there is no such field of reals.
  };

  [[noreturn]] void Fail(std::string_view cause) const {
    throw InputError(fmt::format("{} cannot be read as PCD: {}.", path_.string(), cause));
  }

  void ReadHeader() {
    while (!header_.contains("DATA")) {
      const std::size_t end = bytes_.find('\n', position_);
      if (end > kMaxPcdHeaderBytes) Fail("its header has no DATA line");
      std::istringstream line(bytes_.substr(position_, end - position_));
      position_ = end + 1;
      std::string key;
      line >> key;
      header_[key].assign(std::istream_iterator<std::string>(line), {});
    }
  }

  const std::string& WordOf(const std::string& key, std::size_t index) {
    if (index >= header_[key].size()) Fail(fmt::format("its {} line is missing or short", key));
    return header_[key][index];
  }

  std::size_t NumberOf(const std::string& key, std::size_t index) {
    const std::string& word = WordOf(key, index);
    std::uint32_t number = 0;
    const auto [end, error] = std::from_chars(word.data(), word.data() + word.size(), number);
    if (error != std::errc() || end != word.data() + word.size()) {
      Fail(fmt::format("its {} line holds something that is not a count", key));
    }
    return number;
  }

  void PlaceFields() {
    for (std::size_t i = 0; i < header_["FIELDS"].size(); ++i) {
      const std::size_t size = NumberOf("SIZE", i);
      const std::size_t count = header_.contains("COUNT") ? NumberOf("COUNT", i) : 1;
      if (size > 8) Fail("a field has a SIZE over 8");
      const auto* const wanted = std::ranges::find(kPcdFields, WordOf("FIELDS", i));
      if (wanted != kPcdFields.end() && WordOf("TYPE", i) == "F" && count == 1 &&
          (size == 4 || size == 8)) {
        places_[wanted - kPcdFields.begin()] = {row_bytes_, row_values_, size};
      }
      row_bytes_ += size * count;
      row_values_ += count;
    }
    if (places_[0].size * places_[1].size * places_[2].size == 0) {
      Fail("it lacks the real fields x, y and z");
    }
  }

  template <typename Real>
  float RealAt(std::size_t byte) const {
    Real value = 0;
    std::memcpy(&value, &bytes_[position_ + byte], sizeof(value));
    return static_cast<float>(value);
  }

  Eigen::Vector4f TakeBinaryRow() {
    Eigen::Vector4f row = Eigen::Vector4f::Zero();
    for (int i = 0; i < 4; ++i) {
      const auto& [byte, value, size] = places_[i];
      if (size > 0) row[i] = size == 4 ? RealAt<float>(byte) : RealAt<double>(byte);
    }
    position_ += row_bytes_;
    return row;
  }

  Eigen::Vector4f TakeAsciiRow() {
    Eigen::Vector4f row = Eigen::Vector4f::Zero();
    for (std::size_t value = 0; value < row_values_; ++value) {
      position_ = std::min(bytes_.find_first_not_of(" \t\r\n", position_), bytes_.size());
      const std::size_t stop = std::min(bytes_.find_first_of(" \t\r\n", position_), bytes_.size());
      double number = 0;
      const auto [end, error] = std::from_chars(&bytes_[position_], &bytes_[stop], number);
      if (error != std::errc() || end != &bytes_[stop]) Fail("a value is missing or no number");
      position_ = stop;
      for (int i = 0; i < 4; ++i) {
        if (places_[i].size > 0 && places_[i].value == value) row[i] = static_cast<float>(number);
      }
    }
    return row;
  }

  const std::filesystem::path& path_;
  std::string bytes_;
  std::size_t position_ = 0;
  std::map<std::string, std::vector<std::string>> header_;
  std::array<Place, kPcdFields.size()> places_;
  std::size_t row_bytes_ = 0;
  std::size_t row_values_ = 0;
};

}  // namespace

std::vector<LidarPoint> ReadPcd(const std::filesystem::path& path) {
  std::vector<LidarPoint> points = PcdReader(path).Read();
  if (!std::ranges::all_of(points, [](const auto& point) { return std::abs(point.seconds) < 1; })) {
    for (LidarPoint& point : points) point.seconds = 0;
  }
  return points;
}

}  // namespace stillmap
