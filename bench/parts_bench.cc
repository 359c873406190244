// The parts that were written by hand, each beside the library that could have done the job.

#include <benchmark/benchmark.h>
#include <spng.h>

#include <opencv2/imgproc.hpp>

#include "stillmap/imaging/image_kernels.h"
#include "stillmap/imaging/patch.h"
#include "stillmap/io/image_file.h"
#include "stillmap/io/image_writer.h"
#include "support/bundles.h"
#include "support/random.h"
#include "support/synthetic_scene.h"

namespace stillmap::test {
namespace {

struct Images {
  Images() {
    Scene scene = MakeRoom();
    scene.sensor.camera = Camera({525, 525, 319.5, 239.5}, 640, 480);
    colour = Render(scene, 0).colour;
    ConvertToGrey(colour, grey);
    cv::setNumThreads(0);
  }

  cv::Mat ColourMatrix() { return {colour.height(), colour.width(), CV_8UC3, colour.row(0)}; }
  cv::Mat GreyMatrix() { return {grey.height(), grey.width(), CV_8U, grey.row(0)}; }

  ColourImage colour;
  GreyImage grey;
};

template <typename Work>
void Repeat(benchmark::State& state, const Work& work) {
  Images images;
  while (state.KeepRunning()) work(images);
}

void Png(benchmark::State& state) {
  Repeat(state, [](Images& images) { benchmark::DoNotOptimize(EncodePng(images.colour)); });
}

std::string EncodeWithSpng(const ColourImage& image, int filters) {
  spng_ctx* context = spng_ctx_new(SPNG_CTX_ENCODER);
  spng_ihdr header{640, 480, 8, SPNG_COLOR_TYPE_TRUECOLOR, 0, 0, 0};
  spng_set_ihdr(context, &header);
  spng_set_option(context, SPNG_ENCODE_TO_BUFFER, 1);
  spng_set_option(context, SPNG_IMG_COMPRESSION_LEVEL, 1);
  spng_set_option(context, SPNG_FILTER_CHOICE, filters);
  spng_encode_image(context, image.row(0), image.pixels().size_bytes(), SPNG_FMT_PNG,
                    SPNG_ENCODE_FINALIZE);
  std::size_t size = 0;
  int error = 0;
  const std::unique_ptr<void, decltype(&std::free)> bytes(
      spng_get_png_buffer(context, &size, &error), &std::free);
  spng_ctx_free(context);
  return {static_cast<const char*>(bytes.get()), size};
}

// With the same filter and level.
void PngSpng(benchmark::State& state) {
  Repeat(state, [](Images& images) { EncodeWithSpng(images.colour, SPNG_FILTER_CHOICE_UP); });
}

// Of a file with Paeth's filter, which encoders choose for nearly all rows of a photograph.
template <typename Decode>
void RepeatDecoding(benchmark::State& state, const Decode& decode) {
  ColourImage image = Images().colour;
  const std::string file = EncodeWithSpng(image, SPNG_FILTER_CHOICE_PAETH);
  while (state.KeepRunning()) decode(file, image);
}

void ReadPng(benchmark::State& state) {
  RepeatDecoding(state,
                 [](const std::string& file, ColourImage& image) { DecodeColour(file, 0, image); });
}

void ReadPngSpng(benchmark::State& state) {
  RepeatDecoding(state, [](const std::string& file, ColourImage& image) {
    image = DecodePng<Rgb>("", file, image.width(), image.height());
  });
}

void Grey(benchmark::State& state) {
  Repeat(state, [](Images& images) { ConvertToGrey(images.colour, images.grey); });
}

void GreyOpenCv(benchmark::State& state) {
  Repeat(state, [](Images& images) {
    cv::cvtColor(images.ColourMatrix(), images.GreyMatrix(), cv::COLOR_RGB2GRAY);
  });
}

void Half(benchmark::State& state) {
  GreyImage half;
  Repeat(state, [&](Images& images) { Halve(images.grey, half); });
}

void HalfOpenCv(benchmark::State& state) {
  cv::Mat half;
  Repeat(state, [&](Images& images) {
    cv::resize(images.GreyMatrix(), half, {}, 0.5, 0.5, cv::INTER_AREA);
  });
}

void Corners(benchmark::State& state) {
  CornerStrength strength;
  Repeat(state, [&](Images& images) { strength.Compute(images.grey); });
}

void CornersOpenCv(benchmark::State& state) {
  cv::Mat strength;
  Repeat(state, [&](Images& images) {
    cv::cornerMinEigenVal(images.GreyMatrix(), strength, kCornerWindow);
  });
}

void SampleAndAlignPatch(benchmark::State& state) {
  Patch patch{};
  Repeat(state, [&](Images& images) {
    SamplePatch(images.grey, {300, 200}, Eigen::Matrix2d::Identity(), patch);
    benchmark::DoNotOptimize(AlignPatch(patch, images.grey, {301, 199}));
  });
}

// A window of the size that the mapper adjusts, for as many steps.
template <void (*kAdjust)(BundleProblem&, int)>
void LocalBundle(benchmark::State& state) {
  const BundleProblem start = Disturbed(MakeBundle({7, 600, 0.026, 1, 0.05}));
  while (state.KeepRunning()) {
    BundleProblem problem = start;
    kAdjust(problem, 3);
  }
}

template <void (*kRelax)(PoseGraph&, int)>
void RingOfPoses(benchmark::State& state) {
  const PoseGraph start = MakeRing(500);
  while (state.KeepRunning()) {
    PoseGraph graph = start;
    kRelax(graph, 4);
  }
}

BENCHMARK(Png);
BENCHMARK(PngSpng);
BENCHMARK(ReadPng);
BENCHMARK(ReadPngSpng);
BENCHMARK(Grey);
BENCHMARK(GreyOpenCv);
BENCHMARK(Half);
BENCHMARK(HalfOpenCv);
BENCHMARK(Corners);
BENCHMARK(CornersOpenCv);
BENCHMARK(SampleAndAlignPatch);
BENCHMARK(LocalBundle<AdjustBundle>);
BENCHMARK(LocalBundle<AdjustBundleWithCeres>);
BENCHMARK(RingOfPoses<Relax>);
BENCHMARK(RingOfPoses<RelaxWithCeres>);

}  // namespace
}  // namespace stillmap::test
