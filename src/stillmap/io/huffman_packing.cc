#include "stillmap/io/huffman_packing.h"

#include <libdeflate.h>

#include <algorithm>
#include <array>
#include <cstdint>
#include <cstring>
#include <queue>
#include <vector>

namespace stillmap {
namespace {

constexpr int kEndOfBlock = 256;
constexpr int kSymbols = kEndOfBlock + 1;
// So that four codes and a begun byte fit into a word.
constexpr int kMaxCodeBits = 14;

struct HuffmanCode {
  std::uint16_t bits = 0;  // The first to be sent is the lowest.
  std::uint16_t length = 0;
};
using HuffmanCodes = std::array<HuffmanCode, kSymbols>;

// Every symbol gets a code, as if it had occurred `extra` times more.
HuffmanCodes CodeLengthsFor(const std::array<std::uint64_t, kSymbols>& counts,
                            std::uint64_t extra) {
  using Node = std::pair<std::uint64_t, int>;
  std::priority_queue<Node, std::vector<Node>, std::greater<>> rarest;
  for (int symbol = 0; symbol < kSymbols; ++symbol) rarest.emplace(counts[symbol] + extra, symbol);
  std::array<int, 2 * kSymbols - 1> parents{};
  for (int joint = kSymbols; rarest.size() > 1; ++joint) {
    std::uint64_t count = 0;
    for (int i = 0; i < 2; ++i, rarest.pop()) {
      count += rarest.top().first;
      parents[rarest.top().second] = joint;
    }
    rarest.emplace(count, joint);
  }
  HuffmanCodes codes;
  for (int symbol = 0; symbol < kSymbols; ++symbol) {
    for (int node = symbol; parents[node] != 0; node = parents[node]) ++codes[symbol].length;
  }
  return codes;
}

std::uint16_t Mirrored(unsigned bits, int length) {
  unsigned mirrored = 0;
  for (int i = 0; i < length; ++i) mirrored = mirrored << 1 | (bits >> i & 1);
  return mirrored;
}

HuffmanCodes CodesFor(std::string_view bytes) {
  // A sample tells as much. Its step shares no factor with the bytes of a pixel.
  constexpr std::size_t kStep = 7;
  std::array<std::uint64_t, kSymbols> counts{};
  for (std::size_t i = 0; i < bytes.size(); i += kStep) {
    ++counts[static_cast<std::uint8_t>(bytes[i])];
  }
  HuffmanCodes codes;
  std::uint64_t extra = 1 + (bytes.size() / kStep >> kMaxCodeBits);
  for (bool fits = false; !fits; extra *= 2) {
    codes = CodeLengthsFor(counts, extra);
    fits = std::ranges::max(codes, {}, &HuffmanCode::length).length <= kMaxCodeBits;
  }
  for (unsigned length = 1, next = 0; length <= kMaxCodeBits; ++length, next *= 2) {
    for (HuffmanCode& code : codes) {
      if (code.length == length) code.bits = Mirrored(next++, code.length);
    }
  }
  return codes;
}

// It may write a word beyond its end.
struct BitWriter {
  void Add(std::uint64_t bits, unsigned length) {
    pending |= bits << count;
    count += length;
  }
  void Flush() {
    std::memcpy(end, &pending, sizeof(pending));
    end += count / 8;
    pending >>= count & ~7U;
    count %= 8;
  }
  void Put(std::uint64_t bits, unsigned length) {
    Add(bits, length);
    Flush();
  }

  char* end;
  std::uint64_t pending = 0;
  unsigned count = 0;
};

void PutBlockHeader(const HuffmanCodes& codes, BitWriter& writer) {
  constexpr int kLengthSymbols = 19;
  constexpr int kRepeatSymbols = 3;
  writer.Put(0b101, 3);  // The last block, with codes of its own.
  writer.Put(0, 10);     // The fewest symbols for literals and for distances.
  writer.Put(kLengthSymbols - 4, 4);
  // Each length is sent as its own four bits, so the symbols for repeats, which come first, go
  // unused.
  for (int i = 0; i < kLengthSymbols; ++i) writer.Put(i < kRepeatSymbols ? 0 : 4, 3);
  for (const HuffmanCode& code : codes) writer.Put(Mirrored(code.length, 4), 4);
  writer.Put(0, 4);  // The one distance has no code.
}

}  // namespace

std::string PackWithoutRepeats(std::string_view bytes) {
  constexpr std::size_t kMaxFrameBytes = 200;
  const HuffmanCodes codes = CodesFor(bytes);
  std::string packed(bytes.size() * kMaxCodeBits / 8 + kMaxFrameBytes, '\0');
  BitWriter writer{packed.data()};
  writer.Put(0x0178, 16);
  PutBlockHeader(codes, writer);
  const auto add = [&](std::uint8_t byte) { writer.Add(codes[byte].bits, codes[byte].length); };
  const std::size_t in_fours = bytes.size() / 4 * 4;
  for (std::size_t i = 0; i < in_fours; i += 4) {
    for (std::size_t k = 0; k < 4; ++k) add(bytes[i + k]);
    writer.Flush();
  }
  for (const char byte : bytes.substr(in_fours)) add(byte);
  writer.Put(codes[kEndOfBlock].bits, codes[kEndOfBlock].length);
  writer.Put(0, (8 - writer.count) % 8);
  const std::uint32_t checksum = libdeflate_adler32(1, bytes.data(), bytes.size());
  for (const int shift : {24, 16, 8, 0}) writer.Put(checksum >> shift & UINT8_MAX, 8);
  packed.resize(writer.end - packed.data());
  return packed;
}

}  // namespace stillmap
