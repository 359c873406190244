#include "stillmap/io/bag/bag.h"

#include <fmt/core.h>

#include <algorithm>

#include "stillmap/core/text.h"
#include "stillmap/io/bytes.h"
#include "stillmap/io/compression.h"
#include "stillmap/io/database.h"

namespace stillmap {
namespace {

// So that the difference of any two times fits.
constexpr Time kLatestRecordedTime = std::chrono::seconds(4'600'000'000);

// Only this much of a message is needed for a start of `count` bytes: it decodes in blocks.
std::size_t CompressedBytesFor(std::size_t count) { return count + count / 64 + (1 << 18); }

}  // namespace

Bag::Bag(const std::filesystem::path& path, const StorageVisitor& visitor,
         std::vector<std::string>& warnings)
    : path_(path) {
  std::vector<std::string> faults;
  std::size_t message_count = 0;
  for (const std::filesystem::path& part : PartsOfBag(path, warnings)) {
    const auto give_up = [&](const std::exception& error) {
      faults.push_back(fmt::format("{} cannot be read as a bag: {}.", part.string(), error.what()));
    };
    const std::size_t count_before = message_count;
    try {
      parts_.push_back(OpenBagPart(part));
      for (const std::string& fault : WalkLastPart(visitor, message_count)) {
        faults.push_back(fmt::format("{} {}.", part.string(), fault));
      }
    } catch (const FormatError& error) {
      give_up(error);
      if (message_count > count_before) throw InputError(faults.back());
    } catch (const DatabaseError& error) {
      give_up(error);
    }
  }
  if (message_count == 0 && !faults.empty()) {
    throw InputError(faults.front() + (Contains(faults.front(), "cannot be read")
                                           ? ""
                                           : " That leaves no message."));
  }
  warnings.insert(warnings.end(), faults.begin(), faults.end());
}

std::vector<std::string> Bag::WalkLastPart(const StorageVisitor& visitor,
                                           std::size_t& message_count) {
  // rosbag2 can compress each message. That shows in its first bytes, as CDR begins with a zero.
  std::vector<bool> is_cdr;
  std::string unpacked;
  const auto on_channel = [&](const Channel& channel) {
    const int number = visitor.on_channel(channel);
    is_cdr.resize(std::max<std::size_t>(is_cdr.size(), number + 1));
    is_cdr[number] = channel.serialisation == Serialisation::kCdr;
    return number;
  };
  const auto on_message = [&](int channel, Time recorded, MessagePlace place,
                              const MessageStart& start) {
    place.part = parts_.size() - 1;
    place.may_be_compressed = is_cdr[channel];
    visitor.on_message(channel, std::clamp(recorded, Time(0), kLatestRecordedTime), place,
                       [&](std::size_t count) -> std::string_view {
                         const std::string_view stored = start(count);
                         if (!place.may_be_compressed || !stored.starts_with(kZstdMagic)) {
                           return stored;
                         }
                         Decompress(Codec::kZstd, start(CompressedBytesFor(count)), count,
                                    unpacked);
                         return unpacked;
                       });
    ++message_count;
  };
  return parts_.back().storage->Walk({on_channel, on_message});
}

void Bag::Read(const MessagePlace& place, std::string& bytes) const {
  {
    const std::scoped_lock lock(mutex_);
    if (place.part != part_in_use_) parts_[part_in_use_].storage->Rest();
    part_in_use_ = place.part;
    parts_[place.part].storage->Read(place, bytes);
  }
  if (!place.may_be_compressed || !bytes.starts_with(kZstdMagic)) return;
  const std::string stored = bytes;
  if (!Decompress(Codec::kZstd, stored, kMaxMessageBytes, bytes)) {
    throw FormatError(
        fmt::format("it is damaged, or beyond the limit of {} MB", kMaxMessageBytes >> 20));
  }
}

}  // namespace stillmap
