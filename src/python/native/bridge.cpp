#include "python/native/bridge.h"

#include <tbb/task_arena.h>
#include <chrono>

namespace eikomesh::python {

namespace {

py::object from_errors(const char* name) { return py::module_::import("eikomesh._errors").attr(name); }

/// A message may quote a file or a name that is not UTF-8.
py::object decoded(const std::string& text) { return py::bytes(text).attr("decode")("utf-8", "replace"); }

void raise_as(const char* type, const Error& error) {
  PyErr_SetObject(from_errors(type).ptr(), decoded(error.what()).ptr());
}

// NOLINTNEXTLINE(performance-unnecessary-value-param): pybind11 fixes the signature.
void translate(std::exception_ptr thrown) {
  try {
    if (thrown) std::rethrow_exception(thrown);
  } catch (const InputError& error) {
    raise_as("InputError", error);
  } catch (const ConvergenceError& error) {
    raise_as("ConvergenceError", error);
  } catch (const Error& error) {
    raise_as("Error", error);
  }
}

}  // namespace

py::object to_array(Block block, const char* type) {
  return py::module_::import("numpy").attr("frombuffer")(std::move(block), type);
}

void issue(const Warnings& warnings) {
  for (const std::string& text : warnings) from_errors("warn")(decoded(text));
}

void check_signals(double /*fraction*/) {
  // Signals never go to oneTBB's workers, which Python does not know.
  if (PyGILState_GetThisThreadState() == nullptr) return;
  // A busy Python thread makes us wait for the GIL, so it is taken seldom.
  thread_local std::chrono::steady_clock::time_point next_check;
  if (std::chrono::steady_clock::now() < next_check) return;
  const py::gil_scoped_acquire acquired;
  next_check = std::chrono::steady_clock::now() + std::chrono::milliseconds(50);
  if (PyErr_CheckSignals() != 0) throw py::error_already_set();
}

void bind_bridge(py::module_& module) {
  py::register_local_exception_translator(translate);
  py::class_<Meter, std::shared_ptr<Meter>>(module, "Meter")
      .def(py::init())
      .def("read", [](const Meter& meter) { return meter.fraction.load(); })
      .def("reset", [](Meter& meter) { meter.fraction = 0; });
  // A new arena has a place for its caller, so the work runs on this thread.
  module.def("on_threads", [](int threads, const py::function& work) {
    return tbb::task_arena(threads).execute([&] { return work(); });
  });
  py::class_<Block>(module, "Block", py::buffer_protocol()).def_buffer([](const Block& block) {
    return py::buffer_info(const_cast<std::byte*>(block.bytes.data()), 1, "B", std::ssize(block.bytes),
                           !block.writable);
  });
}

}  // namespace eikomesh::python

PYBIND11_MODULE(_native, module) {
  module.attr("version") = EIKOMESH_VERSION;
  eikomesh::python::bind_bridge(module);
  eikomesh::python::bind_meshes(module);
  eikomesh::python::bind_solver(module);
  eikomesh::python::bind_studies(module);
}
