// Tracks a folder with calibration.yaml, rgb.txt and depth.txt, such as `stillmap sim run` makes.
#include <stillmap/stillmap.h>

#include <cmath>
#include <fstream>
#include <iostream>
#include <opencv2/imgcodecs.hpp>

int main(int argc, char** argv) try {
  const std::filesystem::path folder = argc > 1 ? argv[1] : ".";
  stillmap::Settings settings;
  settings.calib = folder / "calibration.yaml";
  stillmap::Slam slam(settings);

  std::ifstream list(folder / "rgb.txt");
  for (std::string line; std::getline(list, line);) {
    if (line.empty() || line[0] == '#') continue;
    const stillmap::Time time(std::llround(1e9 * std::stod(line)));
    const std::string name = line.substr(line.rfind('/') + 1);
    const cv::Mat image = cv::imread(folder / "rgb" / name);
    const cv::Mat depth = cv::imread(folder / "depth" / name, cv::IMREAD_UNCHANGED);

    const stillmap::Estimate estimate =
        slam.AddRgbd(time, {image.data, image.cols, image.rows, "bgr8", image.step},
                     {depth.data, depth.cols, depth.rows, "16UC1", depth.step});
    if (estimate.state == stillmap::State::kLost) continue;
    std::cout << name << ' ' << estimate.world_from_sensor.translation().transpose() << " +- "
              << std::sqrt(estimate.covariance.topLeftCorner<3, 3>().trace()) << " m\n";
  }
  slam.Finish();
  slam.SaveMap("map.stillmap");
} catch (const std::exception& error) {
  std::cerr << "error: " << error.what() << '\n';
  return 1;
}
