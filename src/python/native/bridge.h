#pragma once

// What every binding needs: arrays, warnings, the GIL and Ctrl-C.
//
// The package in src/python/eikomesh checks and converts every argument, so arrays arrive contiguous and of the right
// type, and leave flat. They pass through the buffer protocol, which ties the module to no version of NumPy.

#include <pybind11/pybind11.h>
#include <pybind11/stl.h>

#include <cstring>
#include <memory>
#include <span>
#include <type_traits>
#include <vector>

#include <atomic>
#include "eikomesh/error.h"
#include "eikomesh/support/point.h"

namespace eikomesh::python {

namespace py = pybind11;

void bind_bridge(py::module_& module);
void bind_meshes(py::module_& module);
void bind_solver(py::module_& module);
void bind_studies(py::module_& module);

/// Memory that an array looks at, and what keeps it alive.
struct Block {
  std::shared_ptr<const void> owner;
  std::span<const std::byte> bytes;
  bool writable = false;
};

py::object to_array(Block block, const char* type);

/// An array on the owner's memory. T is double, Point or Index.
template <typename T>
py::object view(std::span<const T> values, std::shared_ptr<const void> owner, bool writable = false) {
  return to_array({std::move(owner), std::as_bytes(values), writable}, std::is_integral_v<T> ? "int32" : "float64");
}

/// An array that takes the values over.
template <typename T>
py::object take(std::vector<T> values) {
  const auto owner = std::make_shared<std::vector<T>>(std::move(values));
  return view<T>(*owner, owner, true);
}

template <typename T>
std::vector<T> copy_of(const py::buffer& array) {
  const py::buffer_info info = array.request();
  if (PyBuffer_IsContiguous(info.view(), 'C') == 0) throw Error("an array is not contiguous");
  std::vector<T> values(info.view()->len / sizeof(T));
  if (!values.empty()) std::memcpy(values.data(), info.ptr, values.size() * sizeof(T));
  return values;
}

/// Whatever may evaluate a field must run in here. A field that calls Python takes its own lock and then the GIL, so
/// a thread that took them in the other order could deadlock.
template <typename Work>
auto without_gil(Work work) {
  const py::gil_scoped_release released;
  return work();
}

/// Issues each as a Python warning.
void issue(const Warnings& warnings);

/// Runs `work(warnings)` without the GIL, and issues what it collects.
template <typename Work>
auto with_warnings(Work work) {
  Warnings warnings;
  auto result = without_gil([&] { return work(&warnings); });
  issue(warnings);
  return result;
}

/// A progress callback that throws on Ctrl-C. Any thread may call it, without the GIL.
void check_signals(double fraction);

/// How far some work has got. Any thread may set it, and a Python thread reads it to draw a bar.
struct Meter {
  std::atomic<double> fraction = 0;
};

/// A progress callback that sets a meter, and throws on Ctrl-C.
inline auto progress_into(const std::shared_ptr<Meter>& meter) {
  return [meter](double fraction) {
    meter->fraction = fraction;
    check_signals(fraction);
  };
}

}  // namespace eikomesh::python
