#include "stillmap/io/compression.h"

#include <bzlib.h>
#include <lz4frame.h>
#include <zstd.h>

#include <array>
#include <memory>
#include <new>
#include <span>
#include <stdexcept>
#include <utility>

namespace stillmap {

std::string CompressWithZstd(std::string_view plain) {
  const std::unique_ptr<ZSTD_CCtx, decltype(&ZSTD_freeCCtx)> context(ZSTD_createCCtx(),
                                                                     &ZSTD_freeCCtx);
  ZSTD_CCtx_setParameter(context.get(), ZSTD_c_checksumFlag, 1);
  std::string packed(ZSTD_compressBound(plain.size()), '\0');
  const std::size_t size =
      ZSTD_compress2(context.get(), packed.data(), packed.size(), plain.data(), plain.size());
  if (ZSTD_isError(size) != 0) throw std::runtime_error(ZSTD_getErrorName(size));
  packed.resize(size);
  return packed;
}

namespace {

struct DecoderStep {
  std::size_t read = 0;
  std::size_t written = 0;
  bool is_at_end = false;  // Of a frame. Another may follow.
  bool has_failed = false;
};

class Bzip2Decoder {
 public:
  Bzip2Decoder() {
    if (BZ2_bzDecompressInit(&stream_, 0, 0) != BZ_OK) throw std::bad_alloc();
  }
  Bzip2Decoder(const Bzip2Decoder&) = delete;
  Bzip2Decoder& operator=(const Bzip2Decoder&) = delete;
  ~Bzip2Decoder() { BZ2_bzDecompressEnd(&stream_); }

  DecoderStep Step(std::string_view input, std::span<char> output) {
    stream_.next_in = const_cast<char*>(input.data());
    stream_.avail_in = input.size();
    stream_.next_out = output.data();
    stream_.avail_out = output.size();
    const int status = BZ2_bzDecompress(&stream_);
    return {input.size() - stream_.avail_in, output.size() - stream_.avail_out,
            status == BZ_STREAM_END, status < 0};
  }

 private:
  bz_stream stream_{};
};

class Lz4Decoder {
 public:
  Lz4Decoder() {
    LZ4F_dctx* context = nullptr;
    if (LZ4F_createDecompressionContext(&context, LZ4F_VERSION) != 0) throw std::bad_alloc();
    context_.reset(context);
  }

  DecoderStep Step(std::string_view input, std::span<char> output) {
    std::size_t read = input.size();
    std::size_t written = output.size();
    const std::size_t status =
        LZ4F_decompress(context_.get(), output.data(), &written, input.data(), &read, nullptr);
    if (LZ4F_isError(status) != 0) return {.has_failed = true};
    return {read, written, status == 0};
  }

 private:
  std::unique_ptr<LZ4F_dctx, decltype(&LZ4F_freeDecompressionContext)> context_{
      nullptr, &LZ4F_freeDecompressionContext};
};

class ZstdDecoder {
 public:
  ZstdDecoder() {
    if (!context_) throw std::bad_alloc();
  }

  DecoderStep Step(std::string_view input, std::span<char> output) {
    ZSTD_inBuffer in{input.data(), input.size(), 0};
    ZSTD_outBuffer out{output.data(), output.size(), 0};
    const std::size_t status = ZSTD_decompressStream(context_.get(), &out, &in);
    return {in.pos, out.pos, status == 0, ZSTD_isError(status) != 0};
  }

 private:
  std::unique_ptr<ZSTD_DCtx, decltype(&ZSTD_freeDCtx)> context_{ZSTD_createDCtx(), &ZSTD_freeDCtx};
};

template <typename Decoder>
bool Pump(const std::function<std::string_view()>& more,
          const std::function<bool(std::string_view)>& take) {
  Decoder decoder;
  std::array<char, 1 << 17> piece;
  for (std::string_view input = more();;) {
    const DecoderStep step = decoder.Step(input, piece);
    if (!take({piece.data(), step.written}) || step.has_failed) return false;
    input.remove_prefix(step.read);
    if (input.empty()) input = more();
    if (input.empty() && step.is_at_end) return true;
    if (step.read + step.written == 0) return false;
  }
}

}  // namespace

bool Decompress(Codec codec, const std::function<std::string_view()>& more,
                const std::function<bool(std::string_view)>& take) {
  if (codec == Codec::kBzip2) return Pump<Bzip2Decoder>(more, take);
  return codec == Codec::kLz4 ? Pump<Lz4Decoder>(more, take) : Pump<ZstdDecoder>(more, take);
}

bool Decompress(Codec codec, std::string_view input, std::size_t max_bytes, std::string& output) {
  output.clear();
  return Decompress(
      codec, [&] { return std::exchange(input, input.substr(input.size())); },
      [&](std::string_view piece) {
        const std::size_t room = max_bytes - output.size();
        output.append(piece.substr(0, room));
        return piece.size() <= room;
      });
}

}  // namespace stillmap
