#include "module.h"

#include "stillmap/core/error.h"
#include "stillmap/io/file.h"
#include "stillmap/io/set_aside.h"

namespace stillmap::python {
namespace {

void RaiseInPython(const std::exception_ptr& thrown, void* input_error) {
  try {
    std::rethrow_exception(thrown);
  } catch (const InputError& error) {
    PyErr_SetObject(static_cast<PyObject*>(input_error), TextOf(error.what()).ptr());
  }
}

}  // namespace
}  // namespace stillmap::python

NB_MODULE(_native, module) {
  using namespace stillmap::python;
  // Objects that are alive when Python ends are no fault of their owner's.
  nb::set_leak_warnings(false);
  PyObject* const input_error = PyErr_NewExceptionWithDoc(
      "stillmap.InputError", "A fault in what was given. The message names the cause.",
      PyExc_ValueError, nullptr);
  module.attr("InputError") = nb::handle(input_error);
  nb::register_exception_translator(RaiseInPython, input_error);
  module.attr("__version__") = STILLMAP_VERSION;
  module.def("prepare_output_file", &stillmap::PrepareOutputFile);
  module.def("write_keeping_earlier",
             [](const std::filesystem::path& path, const std::string& text) {
               return TextOf(stillmap::WriteKeepingEarlier(path, text));
             });
  BindSlam(module);
  BindRecordings(module);
  BindEvaluation(module);
  BindSimulation(module);
  BindRos(module);
}
