#include "stillmap/sim/render/fast_renderer.h"

namespace stillmap::sim {
namespace {

constexpr int kEdgeRays = 4;
// A rotated grid, which resolves level and upright edges best.
constexpr std::array<std::array<float, 2>, kEdgeRays> kEdgeOffsets = {
    {{-0.125F, -0.375F}, {0.375F, -0.125F}, {0.125F, 0.375F}, {-0.375F, 0.125F}}};

// Tells apart the smooth pieces of surface: meshes, and the sides of those with flat facets.
std::uint32_t FaceOf(const RenderScene& stage, const Hit& hit) {
  if (!hit.IsValid()) return Hit::kNothing;
  if (stage.part(hit.part).normals != nullptr) return hit.part * 64;
  const Vector3f size = hit.facet.cwiseAbs();
  const auto bit = [](bool value, int place) { return static_cast<std::uint32_t>(value) << place; };
  // The factor keeps the borders away from round angles, where rounding would flip the answer.
  constexpr float kSkew = 1.0731F;
  const float least = 0.031F * size.sum();
  return hit.part * 64 + bit(size.x() > kSkew * size.y() + least, 0) +
         bit(size.y() > kSkew * size.z() + least, 1) + bit(size.z() > kSkew * size.x() + least, 2) +
         bit(hit.facet.x() > least, 3) + bit(hit.facet.y() > least, 4) +
         bit(hit.facet.z() > least, 5);
}

}  // namespace

void FastRenderer::CastProbes(const RenderScene& stage, const RenderView& view,
                              const Image<Hit>& hits) {
  probes_.Resize((view.width() - 1) / kProbeSpacing + 2, (view.height() - 1) / kProbeSpacing + 2);
  ShadingBatch batch(stage);
  for (int top = 0; top < probes_.height(); top += kPacketHeight) {
    for (int left = 0; left < probes_.width(); left += kPacketWidth) {
      ForEachLane(probes_, left, top, [&](int lane, int column, int row) {
        const int x = std::min(column * kProbeSpacing, view.width() - 1);
        const int y = std::min(row * kProbeSpacing, view.height() - 1);
        batch.SetPoint(lane, view.RayAt(x, y), hits(x, y));
      });
      const std::array<LightSet, RayPacket::kSize> sets = batch.FindLights();
      ForEachLane(probes_, left, top, [&](int lane, int x, int y) { probes_(x, y) = sets[lane]; });
    }
  }
}

CellLights FastRenderer::Judge(int column, int row) const {
  const int left = column * kProbeSpacing;
  const int top = row * kProbeSpacing;
  const int right = std::min(left + kProbeSpacing, faces_.width() - 1);
  const int bottom = std::min(top + kProbeSpacing, faces_.height() - 1);
  std::uint32_t differences = 0;
  for (int y = top; y <= bottom; ++y) {
    for (int x = left; x <= right; ++x) differences |= faces_(x, y) ^ faces_(left, top);
  }
  const int margin = differences == 0 ? 0 : 1;
  LightSet all = ~LightSet{0};
  LightSet any = 0;
  for (int y = std::max(row - margin, 0); y <= std::min(row + 1 + margin, probes_.height() - 1);
       ++y) {
    for (int x = std::max(column - margin, 0);
         x <= std::min(column + 1 + margin, probes_.width() - 1); ++x) {
      all &= probes_(x, y);
      any |= probes_(x, y);
    }
  }
  return {all,
          any & ~all,
          {probes_(column, row), probes_(column + 1, row), probes_(column, row + 1),
           probes_(column + 1, row + 1)}};
}

void FastRenderer::Shade(const RenderScene& stage, const RenderView& view, const Image<Hit>& hits,
                         Image<Colour>& image) {
  static_assert(kProbeSpacing == kPacketWidth);
  image.Resize(view.width(), view.height());
  faces_.Resize(view.width(), view.height());
  for (int i = 0; i < hits.size(); ++i) faces_[i] = FaceOf(stage, hits[i]);
  CastProbes(stage, view, hits);

  ShadingBatch batch(stage);
  const auto shade_packet = [&](int left, int top, const CellLights& lights) {
    ForEachLane(image, left, top, [&](int lane, int x, int y) {
      batch.SetSurface(lane, view.RayAt(x, y), hits(x, y), view.spread());
    });
    const ShadingBatch::Triples radiance = batch.Shade(lights, top % kProbeSpacing);
    ForEachLane(image, left, top, [&](int lane, int x, int y) {
      image(x, y) = {radiance[0][lane], radiance[1][lane], radiance[2][lane]};
    });
  };
  for (int row = 0; row + 1 < probes_.height(); ++row) {
    for (int column = 0; column + 1 < probes_.width(); ++column) {
      const CellLights lights = Judge(column, row);
      for (int down = 0; down < kProbeSpacing; down += kPacketHeight) {
        shade_packet(column * kProbeSpacing, row * kProbeSpacing + down, lights);
      }
    }
  }
}

Colour FastRenderer::Resolve(int x, int y, std::span<const std::uint32_t> faces,
                             const Image<Colour>& image) const {
  constexpr std::array<std::array<int, 2>, 9> kNearestFirst = {
      {{0, 0}, {1, 0}, {-1, 0}, {0, 1}, {0, -1}, {1, 1}, {-1, -1}, {1, -1}, {-1, 1}}};
  Colour sum = Colour::Zero();
  for (const std::uint32_t face : faces) {
    const Colour* colour = &image(x, y);
    for (const auto& [dx, dy] : kNearestFirst) {
      if (!faces_.Contains(x + dx, y + dy) || faces_(x + dx, y + dy) != face) continue;
      colour = &image(x + dx, y + dy);
      break;
    }
    sum += *colour;
  }
  return sum / faces.size();
}

void FastRenderer::FindEdges(const Image<Colour>& image) {
  // Edges that the eye and the tracker would miss are left as they are.
  constexpr float kMinContrast = 0.08F;
  const int width = image.width();
  edges_.Assign(width, image.height(), 0);
  const auto compare = [&](int a, int b) {
    if (faces_[a] == faces_[b]) return;
    if ((image[a] - image[b]).abs().sum() > kMinContrast * (image[a] + image[b]).sum()) {
      edges_[a] = edges_[b] = 1;
    }
  };
  for (int y = 0; y < image.height(); ++y) {
    for (int i = y * width + 1; i < (y + 1) * width; ++i) compare(i - 1, i);
  }
  for (int i = width; i < image.size(); ++i) compare(i - width, i);

  // In narrow columns, so that the pixels that share a packet are neighbours.
  constexpr int kBandHeight = 8;
  smoothed_.clear();
  for (int top = 0; top < image.height(); top += kBandHeight) {
    for (int x = 0; x < width; ++x) {
      for (int y = top; y < std::min(top + kBandHeight, image.height()); ++y) {
        if (edges_(x, y) != 0) smoothed_.emplace_back(y * width + x, Colour::Zero());
      }
    }
  }
}

void FastRenderer::SmoothEdges(const RenderScene& stage, const RenderView& view,
                               Image<Colour>& image) {
  const int width = view.width();
  FindEdges(image);
  constexpr std::size_t kPixelsPerPacket = RayPacket::kSize / kEdgeRays;
  RayPacket packet;
  std::array<std::uint32_t, RayPacket::kSize> faces{};
  for (std::size_t first = 0; first < smoothed_.size(); first += kPixelsPerPacket) {
    const std::size_t count = std::min(kPixelsPerPacket, smoothed_.size() - first);
    for (int lane = 0; lane < RayPacket::kSize; ++lane) {
      const int pixel = smoothed_[first + lane / kEdgeRays % count].first;
      packet.Set(lane, view.RayAt(pixel % width, pixel / width,
                                  Vector2f(kEdgeOffsets[lane % kEdgeRays].data())));
    }
    stage.Trace(packet);
    for (int lane = 0; lane < RayPacket::kSize; ++lane) {
      faces[lane] = FaceOf(stage, packet.HitOf(lane));
    }
    for (std::size_t i = 0; i < count; ++i) {
      auto& [pixel, colour] = smoothed_[first + i];
      colour = Resolve(pixel % width, pixel / width,
                       std::span(faces).subspan(i * kEdgeRays, kEdgeRays), image);
    }
  }
  for (const auto& [pixel, colour] : smoothed_) image[pixel] = colour;
}

}  // namespace stillmap::sim
