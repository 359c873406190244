#include "stillmap/sim/assets/image_import.h"

#include <fmt/core.h>
#include <stb_image.h>

#include "stillmap/io/file.h"
#include "stillmap/io/image_file.h"
#include "stillmap/sim/scene/srgb.h"

namespace stillmap::sim {

TexturePointer DecodeTexture(const std::filesystem::path& name, const std::string& bytes,
                             MapContent content) {
  Image<Rgba> image = DecodeRgba(name, bytes);
  if (content == MapContent::kColour) {
    for (Rgba& texel : image.pixels()) {
      const std::uint8_t alpha = texel[3];
      texel = EncodeColour(FromSrgb({texel[0], texel[1], texel[2]}));
      texel[3] = alpha;
    }
  }
  return std::make_shared<Texture>(image);
}

TexturePointer ImportTexture(const std::filesystem::path& path, MapContent content) {
  std::string bytes;
  ReadFile(path, kMaxImageFileBytes, bytes);
  return DecodeTexture(path, bytes, content);
}

Image<Colour> ImportSky(const std::filesystem::path& path) {
  std::string bytes;
  ReadFile(path, kMaxImageFileBytes, bytes);
  const auto* data = reinterpret_cast<const stbi_uc*>(bytes.data());
  const int size = static_cast<int>(bytes.size());
  int width = 0;
  int height = 0;
  int channels = 0;
  const bool is_usable = stbi_is_hdr_from_memory(data, size) != 0 &&
                         stbi_info_from_memory(data, size, &width, &height, &channels) != 0 &&
                         std::min(width, height) > 0 && std::max(width, height) <= kMaxImageSide;
  const std::unique_ptr<float, decltype(&stbi_image_free)> values(
      is_usable ? stbi_loadf_from_memory(data, size, &width, &height, &channels, 3) : nullptr,
      &stbi_image_free);
  if (!values) {
    throw InputError(fmt::format("{} is not a Radiance .hdr image of at most {} pixels a side.",
                                 path.string(), kMaxImageSide));
  }
  Image<Colour> sky(width, height, Colour::Zero());
  for (int i = 0; i < sky.size(); ++i) sky[i] = Eigen::Map<const Colour>(values.get() + 3 * i);
  return sky;
}

}  // namespace stillmap::sim
