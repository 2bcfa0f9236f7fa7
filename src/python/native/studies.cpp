// Convergence studies and pictures.

#include "eikomesh/plot/plot.h"
#include "eikomesh/problem/study.h"
#include "python/native/bridge.h"

namespace eikomesh::python {

namespace {

/// A tuple for each level, the fitted orders, and the size of the reference.
py::tuple study_of(const Problem& problem, const std::optional<std::vector<double>>& sizes, int levels,
                   const std::shared_ptr<Meter>& meter) {
  const Study study = without_gil([&] {
    return converge(problem,
                    sizes ? *sizes
                          : halving_sizes(problem, levels > 0                 ? levels
                                                   : problem.dimension() == 2 ? 4
                                                                              : 3),
                    [&](std::string_view, double fraction) { progress_into(meter)(fraction); });
  });
  // Those of reading the file were issued then.
  Warnings warnings = study.warnings;
  std::erase_if(warnings, [&](const std::string& text) { return std::ranges::count(problem.warnings(), text) > 0; });
  issue(warnings);
  py::list rows;
  for (const Level& level : study.levels) {
    rows.append(py::make_tuple(
        level.size, level.nodes, level.error.l1, level.error.mean, level.error.linf, level.order_l1, level.order_linf,
        level.estimate ? std::optional(level.estimate->mean) : std::nullopt, level.mesh_seconds + level.solve_seconds));
  }
  return py::make_tuple(rows, study.order_l1, study.order_linf, study.reference_size);
}

PlotOptions plot_options(const std::string& title, const std::string& quantity, const std::vector<Source>& sources,
                         const py::buffer& receivers, const std::vector<py::buffer>& paths,
                         const std::optional<std::pair<int, double>>& slice, const std::optional<Point>& view,
                         bool downward, int width) {
  PlotOptions options{title, quantity, sources, copy_of<Point>(receivers)};
  for (const py::buffer& path : paths) options.paths.push_back(copy_of<Point>(path));
  if (slice) options.slice = {slice->first, slice->second};
  std::tie(options.view, options.downward, options.width) = std::tie(view, downward, width);
  return options;
}

}  // namespace

void bind_studies(py::module_& module) {
  module.def("converge", study_of);
  py::class_<PlotOptions>(module, "PlotOptions").def(py::init(&plot_options));
  module.def("plot_solution",
             [](const std::string& path, const Mesh& mesh, const Solution& solution, const PlotOptions& options) {
               without_gil([&] { plot_solution(path, mesh, solution, options); });
             });
  module.def("plot_field",
             [](const std::string& path, const Mesh& mesh, const py::buffer& array, const PlotOptions& options) {
               const auto values = copy_of<double>(array);
               without_gil([&] { plot_field(path, mesh, values, options); });
             });
  module.def("plot_mesh", [](const std::string& path, const Mesh& mesh, const PlotOptions& options) {
    without_gil([&] { plot_mesh(path, mesh, options); });
  });
}

}  // namespace eikomesh::python
