#include "stillmap/nn/yolo_decoder.h"

#include <algorithm>
#include <cmath>

namespace stillmap {
namespace {

constexpr std::size_t kMaxDetections = 100;
constexpr float kMaxBoxOverlap = 0.6F;

// With a row for each anchor or result, however it is stored.
using PredictionTable = Eigen::Map<const Eigen::MatrixXf, 0, Eigen::Stride<-1, -1>>;

struct Proposal {
  int row = 0;
  int class_id = 0;
  float score = 0;
  Eigen::AlignedBox2f box{};  // In the input.
};

PredictionTable TableOf(const YoloLayout& layout, const Tensor& tensor) {
  const auto outer = tensor.shape[1];
  const auto inner = tensor.shape[2];
  if (layout.has_row_for_each) return {tensor.values.data(), outer, inner, {1, inner}};
  return {tensor.values.data(), inner, outer, {inner, 1}};
}

Eigen::AlignedBox2f BoxAround(const Eigen::Array2f& centre, const Eigen::Array2f& size) {
  return {(centre - size / 2).matrix(), (centre + size / 2).matrix()};
}

Eigen::AlignedBox2f YoloxBox(const Eigen::Array4f& raw, int anchor, std::span<const int> strides,
                             const Eigen::Array2i& input_size) {
  for (const int stride : strides) {
    const Eigen::Array2i cells = (input_size + stride - 1) / stride;
    if (anchor < cells.prod()) {
      const Eigen::Array2i cell(anchor % cells.x(), anchor / cells.x());
      return BoxAround((raw.head<2>() + cell.cast<float>()) * stride, raw.tail<2>().exp() * stride);
    }
    anchor -= cells.prod();
  }
  return BoxAround(raw.head<2>(), raw.tail<2>());
}

bool HasObjectness(const YoloLayout& layout) {
  return layout.family == YoloLayout::Family::kYolox ||
         layout.family == YoloLayout::Family::kYolov5;
}

// No row scores higher. It reads the table in the order of its storage.
Eigen::ArrayXf ScoreBounds(const YoloLayout& layout, const PredictionTable& table) {
  if (layout.has_class_ids || HasObjectness(layout)) return table.col(4);
  if (layout.has_row_for_each) return Eigen::ArrayXf::Ones(table.rows());
  const Eigen::Map<const Eigen::ArrayXXf> columns(table.data(), table.rows(), table.cols());
  return columns.middleCols(4, layout.classes).rowwise().maxCoeff();
}

Proposal ProposalOf(const YoloLayout& layout, const PredictionTable& table, int row,
                    const Eigen::Array2i& input_size) {
  Eigen::Array4f raw = table.row(row).head<4>();
  if (layout.family == YoloLayout::Family::kRtDetr) {
    raw *= input_size.cast<float>().replicate<2, 1>();
  }
  Proposal proposal{.row = row, .box = YoloxBox(raw, row, layout.strides, input_size)};
  if (layout.family == YoloLayout::Family::kYolo26) {
    proposal.box = {raw.head<2>().matrix(), raw.tail<2>().matrix()};
  }
  if (layout.has_class_ids) {
    const float id = table(row, 5);
    if (!(id >= 0 && id < static_cast<float>(layout.classes))) return proposal;
    return {row, static_cast<int>(id), table(row, 4), proposal.box};
  }
  const bool has_objectness = HasObjectness(layout);
  proposal.score =
      table.row(row).segment(has_objectness ? 5 : 4, layout.classes).maxCoeff(&proposal.class_id) *
      (has_objectness ? table(row, 4) : 1);
  return proposal;
}

bool Repeats(const Proposal& a, const Proposal& b) {
  const Eigen::AlignedBox2f common = a.box.intersection(b.box);
  return a.class_id == b.class_id && !common.isEmpty() &&
         common.volume() > kMaxBoxOverlap * (a.box.volume() + b.box.volume() - common.volume());
}

// The prototypes are mixed only under the box, and then enlarged to the image.
void DrawMask(const Eigen::VectorXf& coefficients, const Tensor& prototypes,
              const Letterbox& letterbox, Detection& detection) {
  const Eigen::Array2i size(prototypes.shape[3], prototypes.shape[2]);
  const Eigen::Array2f scale = size.cast<float>() / letterbox.input_size().cast<float>();
  const Eigen::Array2i first = (detection.box.min().array() - 0.5F).ceil().cast<int>();
  const Eigen::Array2i end = (detection.box.max().array() - 0.5F).ceil().cast<int>().max(first + 1);
  std::array<std::vector<Tap>, 2> taps;
  for (const int axis : {0, 1}) {
    for (int pixel = first[axis]; pixel < end[axis]; ++pixel) {
      const Eigen::Array2f place = letterbox.ToInput(Eigen::Array2f::Constant(pixel + 0.5F));
      taps[axis].emplace_back(place[axis] * scale[axis], size[axis]);
    }
  }
  const auto& [columns, rows] = taps;
  const int left = columns.front().low;
  const int top = rows.front().low;
  Eigen::ArrayXXf logits =
      Eigen::ArrayXXf::Zero(columns.back().high - left + 1, rows.back().high - top + 1);
  for (int i = 0; i < coefficients.size(); ++i) {
    const Eigen::Map<const Eigen::ArrayXXf> plane(&prototypes.values[i * size.prod()], size.x(),
                                                  size.y());
    logits += coefficients[i] * plane.block(left, top, logits.rows(), logits.cols());
  }
  detection.corner = first;
  detection.mask.Resize(end.x() - first.x(), end.y() - first.y());
  std::uint8_t* out = detection.mask.row(0);
  for (const Tap& row : rows) {
    const auto down = [&](int x) {
      return (1 - row.share) * logits(x - left, row.low - top) +
             row.share * logits(x - left, row.high - top);
    };
    for (const auto& [low, high, share] : columns) {
      *out++ = (1 - share) * down(low) + share * down(high) > 0 ? 1 : 0;
    }
  }
}

}  // namespace

Detections DecodeYolo(const YoloLayout& layout, std::span<const Tensor> outputs,
                      const Letterbox& letterbox, float min_score) {
  const PredictionTable table = TableOf(layout, outputs[layout.predictions]);
  std::vector<Proposal> proposals;
  const Eigen::ArrayXf bounds = ScoreBounds(layout, table);
  for (int row = 0; row < table.rows(); ++row) {
    if (bounds[row] < min_score) continue;
    const Proposal proposal = ProposalOf(layout, table, row, letterbox.input_size());
    if (proposal.score >= min_score && proposal.box.sizes().allFinite()) {
      proposals.push_back(proposal);
    }
  }
  std::ranges::stable_sort(proposals, std::greater(), &Proposal::score);

  const Eigen::AlignedBox2f image(Eigen::Vector2f::Zero(),
                                  letterbox.image_size().cast<float>().matrix());
  std::vector<Proposal> kept;
  Detections detections;
  for (const Proposal& proposal : proposals) {
    if (kept.size() == kMaxDetections) break;
    if (!layout.has_class_ids && layout.family != YoloLayout::Family::kRtDetr &&
        std::ranges::any_of(kept,
                            [&](const Proposal& other) { return Repeats(proposal, other); })) {
      continue;
    }
    kept.push_back(proposal);
    Detection detection{proposal.class_id, proposal.score,
                        image.intersection({letterbox.ToImage(proposal.box.min()).matrix(),
                                            letterbox.ToImage(proposal.box.max()).matrix()})};
    if (detection.box.sizes().minCoeff() < 1) continue;
    if (layout.prototypes) {
      DrawMask(table.row(proposal.row).tail(layout.coefficients), outputs[*layout.prototypes],
               letterbox, detection);
    }
    detections.push_back(std::move(detection));
  }
  return detections;
}

}  // namespace stillmap
