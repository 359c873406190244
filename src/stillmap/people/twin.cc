#include "stillmap/people/twin.h"

#include <algorithm>

#include "stillmap/core/quantile.h"

namespace stillmap::people {
namespace {

// Of 18 batches of 16.
constexpr int kBatches = 18;
constexpr std::size_t kHalfBuffer = 144;
constexpr std::size_t kFirstLesson = 30;
constexpr double kShareOfOthersBelow = 0.05;
constexpr std::size_t kPoolSize = 288;
constexpr std::size_t kMaxOthers = 576;
constexpr int kFramesToTrain = 3;
// Else the head would in time tell only the target from those whom it knows.
constexpr float kKeptOfLastLesson = 0.8F;

template <typename Range, typename LookOf>
Eigen::MatrixXf ColumnsOf(const Range& range, const LookOf& look_of) {
  Eigen::MatrixXf columns(std::invoke(look_of, range.front()).size(), range.size());
  for (std::size_t i = 0; i < range.size(); ++i) columns.col(i) = std::invoke(look_of, range[i]);
  return columns;
}

// Keeps in turn the one that is least like all those kept, beginning with the newest. So each
// outfit keeps its share, however long ago it was worn.
void KeepMostUnlike(std::size_t count, std::vector<Sample>& samples) {
  if (samples.size() <= count) return;
  const Eigen::MatrixXf looks = ColumnsOf(samples, &Sample::look);
  Eigen::VectorXf likeness = Eigen::VectorXf::Constant(looks.cols(), -1);
  std::vector<Sample> kept;
  for (Eigen::Index next = looks.cols() - 1; kept.size() < count; likeness.minCoeff(&next)) {
    likeness = likeness.cwiseMax(looks.transpose() * looks.col(next));
    likeness[next] = INFINITY;
    kept.push_back(std::move(samples[next]));
  }
  std::ranges::sort(kept, {}, &Sample::time);
  samples = std::move(kept);
}

}  // namespace

Twin::Twin(int values, bool use_thread) : head_(values), use_thread_(use_thread) {}

void Twin::AddTarget(Sample sample) { fresh_.push_back(std::move(sample)); }

// A reservoir, in which all who were ever seen have a fair share.
void Twin::AddOther(const Look& look) {
  ++fresh_others_;
  if (++others_seen_ <= kMaxOthers) return others_.push_back(look);
  if (const std::size_t seat = random_() % others_seen_; seat < kMaxOthers) others_[seat] = look;
}

std::optional<TargetModel> Twin::Step() {
  if (lesson_.valid()) {
    if (--frames_to_swap_ > 0) return std::nullopt;
    Lesson lesson = lesson_.get();
    head_ = std::move(lesson.head);
    pool_ = std::move(lesson.pool);
    misfit_of_others_ = lesson.misfit_of_others;
    ++swaps_;
    return std::move(lesson.model);
  }
  // The first lessons come sooner, each time that the pool would double.
  const bool is_full = fresh_.size() + std::min(fresh_others_, kHalfBuffer) >= 2 * kHalfBuffer ||
                       fresh_.size() >= std::max(pool_.size(), kFirstLesson);
  if ((std::exchange(is_urgent_, false) || is_full) && fresh_.size() + pool_.size() > 0) {
    lesson_ = std::async(use_thread_ ? std::launch::async : std::launch::deferred, Learn, head_,
                         std::move(pool_), std::exchange(fresh_, {}), others_, swaps_);
    fresh_others_ = 0;
    frames_to_swap_ = kFramesToTrain;
  }
  return std::nullopt;
}

Twin::Lesson Twin::Learn(Head head, std::vector<Sample> pool, const std::vector<Sample>& fresh,
                         const std::vector<Look>& others, int seed) {
  pool.insert(pool.end(), fresh.begin(), fresh.end());
  KeepMostUnlike(kPoolSize, pool);
  const Eigen::MatrixXf targets = ColumnsOf(pool, &Sample::look);
  if (!others.empty()) {
    std::mt19937 random(seed);
    const Head untrained(static_cast<int>(targets.rows()));
    head.expand *= kKeptOfLastLesson;
    head.squeeze += (1 - kKeptOfLastLesson) * (untrained.squeeze - head.squeeze);
    Train(targets, ColumnsOf(others, std::identity()), kBatches, random, head);
  }
  const Eigen::MatrixXf outputs = head.Apply(targets);
  std::vector<Sample> embedded = pool;
  for (std::size_t i = 0; i < pool.size(); ++i) embedded[i].look = outputs.col(i);
  TargetModel model(embedded);
  double misfit_of_others = 1;
  if (!others.empty()) {
    const Eigen::MatrixXf theirs = head.Apply(ColumnsOf(others, std::identity()));
    std::vector<double> misfits;
    for (const auto& look : theirs.colwise()) misfits.push_back(model.MisfitOf(look));
    misfit_of_others = Quantile(std::move(misfits), kShareOfOthersBelow);
  }
  return {std::move(head), std::move(model), std::move(pool), misfit_of_others};
}

}  // namespace stillmap::people
