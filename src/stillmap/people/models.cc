#include "stillmap/people/models.h"

#include "stillmap/nn/yolo_segmenter.h"

namespace stillmap::people {

Spotter LoadSpotter(const Models& models, int image_width, int image_height) {
  return {std::make_shared<YoloSegmenter>(models.segmenter, image_width, image_height,
                                          Spotter::kMinScore),
          models.segmenter,
          models.embedder.empty() ? nullptr : std::make_shared<PersonEmbedder>(models.embedder)};
}

std::shared_ptr<GestureReader> LoadGestureReader(const Models& models) {
  if (models.palm_detector.empty() && models.hand_landmarks.empty()) return nullptr;
  return std::make_shared<GestureReader>(models.palm_detector, models.hand_landmarks);
}

}  // namespace stillmap::people
