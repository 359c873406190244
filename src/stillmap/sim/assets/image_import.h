#pragma once

#include <filesystem>
#include <string>

#include "stillmap/sim/scene/material.h"

// All faults are InputErrors that name the file.
namespace stillmap::sim {

// Colour is converted from sRGB; other data is kept as it is.
enum class MapContent : std::uint8_t { kColour, kData };

TexturePointer DecodeTexture(const std::filesystem::path& name, const std::string& bytes,
                             MapContent content);
TexturePointer ImportTexture(const std::filesystem::path& path, MapContent content);

// A Radiance .hdr file that shows all directions, with the zenith along its top.
Image<Colour> ImportSky(const std::filesystem::path& path);

}  // namespace stillmap::sim
