#include "stillmap/io/jpeg_orientation.h"

#include <libexif/exif-data.h>

#include <memory>
#include <utility>

namespace stillmap {
namespace {

// From 1 to 8.
int OrientationOf(std::string_view jpeg) {
  const std::unique_ptr<ExifData, decltype(&exif_data_unref)> exif(
      exif_data_new_from_data(reinterpret_cast<const unsigned char*>(jpeg.data()), jpeg.size()),
      &exif_data_unref);
  const ExifEntry* const entry =
      exif ? exif_content_get_entry(exif->ifd[EXIF_IFD_0], EXIF_TAG_ORIENTATION) : nullptr;
  if (entry == nullptr || entry->format != EXIF_FORMAT_SHORT || entry->size < 2) return 1;
  const int orientation = exif_get_short(entry->data, exif_data_get_byte_order(exif.get()));
  return orientation >= 1 && orientation <= 8 ? orientation : 1;
}

}  // namespace

void TurnUpright(std::string_view jpeg, ColourImage& image) {
  const int orientation = OrientationOf(jpeg);
  if (orientation == 1) return;
  const bool is_on_side = orientation > 4;
  const bool reverses_x = orientation == 2 || orientation == 3 || orientation > 6;
  const bool reverses_y =
      orientation == 3 || orientation == 4 || orientation == 6 || orientation == 7;
  const ColourImage stored = std::exchange(image, {});
  image.Resize(is_on_side ? stored.height() : stored.width(),
               is_on_side ? stored.width() : stored.height());
  for (int y = 0; y < stored.height(); ++y) {
    for (int x = 0; x < stored.width(); ++x) {
      const int u = reverses_x ? stored.width() - 1 - x : x;
      const int v = reverses_y ? stored.height() - 1 - y : y;
      (is_on_side ? image(v, u) : image(u, v)) = stored(x, y);
    }
  }
}

}  // namespace stillmap
