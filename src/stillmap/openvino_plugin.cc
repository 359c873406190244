// A library of its own, so that the program starts without OpenVINO, and builds without it too.

#include <openvino/core/preprocess/pre_post_process.hpp>
#include <openvino/frontend/manager.hpp>
#include <openvino/runtime/core.hpp>

#include "stillmap/nn/network.h"

namespace stillmap {
namespace {

class OpenVinoNetwork : public Network {
 public:
  // Through the ONNX reader alone, whatever the file is called.
  explicit OpenVinoNetwork(const std::string& path) {
    const ov::frontend::FrontEnd::Ptr reader = readers_.load_by_framework("onnx");
    model_ = reader->convert(reader->load(path));
  }

  std::vector<Shape> InputShapes() const override {
    std::vector<Shape> shapes;
    for (const ov::Output<ov::Node>& input : model_->inputs()) {
      Shape& shape = shapes.emplace_back();
      for (const ov::Dimension& size : input.get_partial_shape()) {
        shape.push_back(size.is_static() ? size.get_length() : -1);
      }
    }
    return shapes;
  }

  std::string Metadata(const std::string& key) const override {
    if (!model_->has_rt_info("framework", key)) return "";
    return model_->get_rt_info<std::string>("framework", key);
  }

  void Compile(const Shape& input) override {
    input_shape_ = ov::Shape(input.begin(), input.end());
    if (model_->input().get_partial_shape().is_dynamic()) {
      model_->reshape(ov::PartialShape(input_shape_));
    }
    ov::preprocess::PrePostProcessor ports(model_);
    ports.input().tensor().set_element_type(ov::element::f32);
    for (std::size_t i = 0; i < model_->outputs().size(); ++i) {
      ports.output(i).tensor().set_element_type(ov::element::f32);
    }
    compiled_ = core_.compile_model(
        ports.build(), "CPU", ov::hint::inference_precision(ov::element::f32),
        ov::hint::enable_cpu_pinning(false), ov::num_streams(1), ov::inference_num_threads(1));
    request_ = compiled_.create_infer_request();
  }

  std::vector<Tensor> Run(std::span<float> input) override {
    request_.set_input_tensor(ov::Tensor(ov::element::f32, input_shape_, input.data()));
    request_.infer();
    std::vector<Tensor> outputs;
    for (std::size_t i = 0; i < compiled_.outputs().size(); ++i) {
      ov::Tensor tensor = request_.get_output_tensor(i);
      const ov::Shape& shape = tensor.get_shape();
      outputs.push_back({{shape.begin(), shape.end()}, {tensor.data<float>(), tensor.get_size()}});
    }
    return outputs;
  }

 private:
  ov::Core core_;
  ov::frontend::FrontEndManager readers_;
  std::shared_ptr<ov::Model> model_;
  ov::Shape input_shape_;
  ov::CompiledModel compiled_;
  ov::InferRequest request_;
};

}  // namespace
}  // namespace stillmap

extern "C" [[gnu::visibility("default")]] stillmap::Network* StillmapOpenNetwork(const char* path) {
  return new stillmap::OpenVinoNetwork(path);
}
