// Sources, the solver and what is computed from it, problem files, and shading.

#include <tbb/task_arena.h>

#include "eikomesh/analysis/path.h"
#include "eikomesh/analysis/sampling.h"
#include "eikomesh/analysis/sensitivity.h"
#include "eikomesh/io/vtk_writer.h"
#include "eikomesh/mesh/groups.h"
#include "eikomesh/problem/run.h"
#include "eikomesh/shading/shading.h"
#include "python/native/bridge.h"

namespace eikomesh::python {

namespace {

using SharedSolution = std::shared_ptr<Solution>;
using Sources = std::vector<Source>;

SolverOptions solver_options(const std::string& scheme, std::optional<double> tolerance, double max_value,
                             std::optional<double> step, std::optional<double> scale,
                             std::optional<std::string> reflect, const std::shared_ptr<Meter>& meter) {
  return {.scheme = scheme_from_name(scheme),
          .tolerance = tolerance,
          .max_value = max_value,
          .step = step,
          .scale = scale,
          .progress = progress_into(meter),
          .reflect = std::move(reflect)};
}

void bind_source(py::module_& module) {
  py::class_<Source>(module, "Source")
      .def_static("point", point_source)
      .def_static("polyline",
                  [](const py::buffer& points, const Field& g) { return polyline_source(copy_of<Point>(points), g); })
      .def_static("level_set",
                  [](const Field& level_set, const Field& g, bool is_signed) {
                    return Source{Source::ZeroSet{level_set, is_signed}, g};
                  })
      .def("carrying",
           [](Source source, const Field& carry) {
             source.carry = carry;
             return source;
           })
      .def_static("nodes",
                  [](const py::buffer& nodes, const Field& g) {
                    return Source{Source::Simplices{0, copy_of<Index>(nodes)}, g};
                  })
      .def_static("group",
                  [](const Mesh& mesh, const std::string& name, const Field& g, int lowest, int highest) {
                    const std::vector<Group> groups = find_groups(mesh, name, lowest, highest);
                    if (groups.size() > 1) {
                      throw InputError("the mesh has several groups \"" + name + "\"; choose one with dimension");
                    }
                    return group_source(mesh, groups[0], g);
                  })
      .def_static("boundary", [](const Mesh& mesh, const Field& g, const std::optional<Field>& where) {
        return without_gil([&] { return where ? boundary_source(mesh, g, *where) : boundary_source(mesh, g); });
      });
}

void bind_medium(py::module_& module) {
  py::class_<Medium>(module, "Medium")
      .def(py::init([](const Field& f, const Field& speed) {
        return Medium{f, speed};
      }))
      .def("set_on_surface",
           [](Medium& medium, const std::string& name) { medium.on_surface = on_surface_from_name(name); })
      .def("set_drift", [](Medium& medium, const std::vector<Field>& drift) { medium.drift = drift; })
      .def("set_sigma", [](Medium& medium, const FieldMatrix& rows) { medium.anisotropy = Sigma{rows}; })
      .def("set_tensor", [](Medium& medium, const FieldMatrix& rows) { medium.anisotropy = Tensor{rows}; })
      .def("set_fibres",
           [](Medium& medium, const std::vector<Field>& direction, const Field& along, const Field& across) {
             medium.anisotropy = Fibres{direction, along, across};
           });
  py::class_<SolverOptions>(module, "SolverOptions").def(py::init(&solver_options));
}

std::vector<double> values_at(const Solution& solution, std::span<const Point> points,
                              decltype(&Solution::at) read = &Solution::at) {
  std::vector<double> values(points.size());
  for (std::size_t i = 0; i < points.size(); ++i) {
    if (i % 1024 == 0) check_signals(0);
    values[i] = (solution.*read)(points[i]).value_or(std::numeric_limits<double>::quiet_NaN());
  }
  return values;
}

std::vector<Path> trace_in_batches(const Solution& solution, std::span<const Point> receivers) {
  const std::size_t batch = 16 * tbb::this_task_arena::max_concurrency();
  std::vector<Path> paths;
  for (std::size_t first = 0; first < receivers.size(); first += batch) {
    check_signals(0);
    std::vector<Path> more = trace_paths(solution, receivers.subspan(first, std::min(batch, receivers.size() - first)));
    std::ranges::move(more, std::back_inserter(paths));
  }
  return paths;
}

/// Each path's status and points.
py::list paths_from(const Solution& solution, const py::buffer& array) {
  const auto receivers = copy_of<Point>(array);
  std::vector<Path> paths = with_warnings([&](Warnings* warnings) {
    std::vector<Path> found = trace_in_batches(solution, receivers);
    *warnings = path_warnings(found, values_at(solution, receivers));
    return found;
  });
  py::list traced;
  for (Path& path : paths) traced.append(py::make_tuple(status_name(path.status), take(std::move(path.points))));
  return traced;
}

constexpr Point no_vector{std::numeric_limits<double>::quiet_NaN(), std::numeric_limits<double>::quiet_NaN(),
                          std::numeric_limits<double>::quiet_NaN()};

py::object gradients_at(const Solution& solution, const py::buffer& array) {
  auto points = copy_of<Point>(array);
  without_gil([&] {
    for (std::size_t i = 0; i < points.size(); ++i) {
      if (i % 1024 == 0) check_signals(0);
      points[i] = solution.gradient_at(points[i]).value_or(no_vector);
    }
  });
  return take(std::move(points));
}

py::object takeoffs_of(const Solution& solution, const py::buffer& array) {
  auto points = copy_of<Point>(array);
  const std::vector<Path> paths = without_gil([&] { return trace_in_batches(solution, points); });
  std::ranges::transform(paths, points.begin(),
                         [](const Path& path) { return path.takeoff == Point{} ? no_vector : path.takeoff; });
  return take(std::move(points));
}

void bind_solution(py::module_& module) {
  py::class_<Solution, SharedSolution>(module, "Solution")
      .def("u", [](const SharedSolution& solution) { return view<double>(solution->u, solution); })
      .def("gradient", [](const SharedSolution& solution) { return view<Point>(solution->gradient, solution); })
      .def("source", [](const SharedSolution& solution) { return view<Index>(solution->source, solution); })
      .def("f", [](const SharedSolution& solution) { return view<double>(solution->f, solution); })
      .def("carried", [](const SharedSolution& solution) { return view<double>(solution->carried, solution); })
      .def("incident", [](const Solution& solution) { return std::const_pointer_cast<Solution>(solution.incident); })
      .def("gradient_at", gradients_at)
      .def("takeoff", takeoffs_of)
      .def("first_order_share", [](const Solution& solution) { return solution.first_order_share; })
      .def("scheme", [](const Solution& solution) { return scheme_name(solution.scheme); })
      .def("at",
           [](const Solution& solution, const py::buffer& array) {
             const auto points = copy_of<Point>(array);
             return take(without_gil([&] { return values_at(solution, points); }));
           })
      .def("error_estimate",
           [](const SharedSolution& solution) {
             return view<double>(*without_gil([&] { return &solution->error_estimate(); }), solution);
           })
      .def("error_estimate_at",
           [](const Solution& solution, const py::buffer& array) {
             const auto points = copy_of<Point>(array);
             return take(without_gil([&] { return values_at(solution, points, &Solution::error_estimate_at); }));
           })
      .def("on_grid",
           [](const Solution& solution, const std::array<int, 3>& shape, const std::array<Point, 2>& box) {
             return take(without_gil([&] { return on_grid(solution, shape, {box[0], box[1]}).values; }));
           })
      .def("paths", paths_from)
      .def("write", [](const Solution& solution, const Mesh& mesh, const std::string& path) {
        without_gil([&] { write_vtu(path, mesh, solution); });
      });
}

Solution solve_together(const Solver& solver, const Sources& sources) {
  Solution solution = without_gil([&] { return solver.solve(sources); });
  issue(solution.warnings);
  return solution;
}

/// The mesh, its sources, the solution, whether the tolerance is met, and each round's nodes and estimate.
py::tuple adapted_parts(const Mesh& mesh, const Sources& sources, Solution solution, const AdaptReport& report) {
  py::list rounds;
  for (const Round& round : report.rounds) rounds.append(py::make_tuple(round.nodes, round.estimate));
  return py::make_tuple(mesh, sources, std::move(solution), report.met, rounds);
}

py::tuple solve_adaptively(const Solver& solver, const Sources& sources, double tolerance, const py::buffer& receivers,
                           Index max_nodes, const std::vector<std::string>& fibres) {
  const AdaptOptions options{tolerance, copy_of<Point>(receivers), max_nodes, fibres};
  Adapted adapted = without_gil([&] { return adapt(solver, sources, options); });
  issue(adapted.solution.warnings);
  return adapted_parts(adapted.mesh, adapted.sources, std::move(adapted.solution), adapted.report);
}

py::tuple run_adaptively(const Problem& problem, const std::shared_ptr<Meter>& meter) {
  Outcome outcome = without_gil(
      [&] { return run(problem, [meter](std::string_view, double fraction) { progress_into(meter)(fraction); }); });
  // Those of reading the file were issued then.
  issue({outcome.warnings.begin() + std::ssize(problem.warnings()), outcome.warnings.end()});
  return adapted_parts(outcome.mesh, outcome.sources, std::move(outcome.solution),
                       outcome.adapt.value_or(AdaptReport{}));
}

py::object times_of(Table& table) {
  issue(table.warnings);
  return take(std::move(table.times));
}

py::object table_of(const Solver& solver, const Sources& sources, const py::buffer& array,
                    const std::shared_ptr<Meter>& meter) {
  const auto receivers = copy_of<Point>(array);
  Table table =
      without_gil([&] { return travel_times(solver, sources, receivers, {.progress = progress_into(meter)}); });
  return times_of(table);
}

/// The times, the number of columns, then the Jacobian's values, columns and row starts.
py::tuple jacobian_of(const Solver& solver, const Sources& sources, const py::buffer& array,
                      const std::string& derivative, const std::shared_ptr<Meter>& meter) {
  const auto receivers = copy_of<Point>(array);
  LinearizedTable result = without_gil([&] {
    return linearize(solver, sources, receivers,
                     {.progress = progress_into(meter), .derivative = derivative_from_name(derivative)});
  });
  const auto matrix = std::make_shared<Jacobian>();
  matrix->swap(result.jacobian);
  matrix->makeCompressed();
  const auto entries = static_cast<std::size_t>(matrix->nonZeros());
  const auto rows = static_cast<std::size_t>(matrix->rows());
  return py::make_tuple(times_of(result.table), matrix->cols(),
                        view<double>({matrix->valuePtr(), entries}, matrix, true),
                        view<int>({matrix->innerIndexPtr(), entries}, matrix, true),
                        view<int>({matrix->outerIndexPtr(), rows + 1}, matrix, true));
}

py::list arrays_of(std::vector<std::vector<double>> fields) {
  py::list arrays;
  for (std::vector<double>& field : fields) arrays.append(take(std::move(field)));
  return arrays;
}

/// The value, then its derivatives by the rate, the anisotropy, the drift, the sources' places and their g.
py::tuple misfit_of(const Solver& solver, const Sources& sources, const py::buffer& array, const py::buffer& observed,
                    const py::buffer& weights, const std::string& derivative, const std::array<bool, 4>& wanted,
                    const std::shared_ptr<Meter>& meter) {
  const auto receivers = copy_of<Point>(array);
  const auto times = copy_of<double>(observed);
  const auto factors = copy_of<double>(weights);
  const TableOptions options{.progress = progress_into(meter),
                             .derivative = derivative_from_name(derivative),
                             .unknowns = {wanted[0], wanted[1], wanted[2], wanted[3]}};
  Misfit result = without_gil([&] { return misfit(solver, sources, receivers, times, factors, options); });
  issue(result.table.warnings);
  return py::make_tuple(result.value, take(std::move(result.gradient)), arrays_of(std::move(result.by_anisotropy)),
                        arrays_of(std::move(result.by_drift)), take(std::move(result.by_places)),
                        take(std::move(result.by_start_values)));
}

py::list receivers_of(const Problem& problem) {
  py::list named;
  for (const Receiver& receiver : problem.receivers()) {
    named.append(py::make_tuple(py::bytes(receiver.name), receiver.point));
  }
  return named;
}

void bind_problem(py::module_& module) {
  py::class_<Problem>(module, "Problem")
      .def(py::init([](const std::string& path, const std::vector<std::string>& overrides) {
        Problem problem = without_gil([&] { return Problem::load(path, overrides); });
        issue(problem.warnings());
        return problem;
      }))
      .def("receivers", receivers_of)
      .def("coordinates", &Problem::coordinates)
      .def("adapts", &Problem::adapts)
      .def("adapt", run_adaptively)
      .def("require_sources", &Problem::require_sources)
      .def("mesh",
           [](const Problem& problem) {
             return with_warnings([&](Warnings* warnings) { return problem.mesh(warnings, [] { check_signals(0); }); });
           })
      .def("sources", &Problem::sources, py::call_guard<py::gil_scoped_release>())
      .def("solver",
           [](const Problem& problem, const Mesh& mesh, const std::shared_ptr<Meter>& meter) {
             return without_gil([&] { return problem.solver(mesh, progress_into(meter)); });
           })
      .def("fibres_on_nodes",
           [](const Problem& problem, const Mesh& mesh) {
             const std::vector<std::string> names = problem.fibres_on_nodes(mesh);
             return std::vector<py::bytes>(names.begin(), names.end());
           })
      .def("exact", [](const Problem& problem, const Mesh& mesh) -> py::object {
        if (!problem.has_exact()) return py::none();
        return take(without_gil([&] { return problem.exact(mesh)->at_nodes(mesh); }));
      });
}

py::object heights_from(int rows, int columns, const py::buffer& brightness, const std::optional<py::buffer>& mask,
                        const std::optional<py::buffer>& heights, double pixel_size, double edges,
                        const SolverOptions& solver) {
  const Image image{rows, columns, copy_of<double>(brightness)};
  ShadingOptions options{.pixel_size = pixel_size, .edges = edges, .solver = solver};
  if (mask) options.mask = Image{rows, columns, copy_of<double>(*mask)};
  if (heights) options.heights = Image{rows, columns, copy_of<double>(*heights)};
  Relief relief = without_gil([&] { return shape_from_shading(image, options); });
  issue(relief.solution.warnings);
  return take(std::move(relief.height.values));
}

}  // namespace

void bind_solver(py::module_& module) {
  bind_source(module);
  bind_medium(module);
  bind_solution(module);
  py::class_<Solver>(module, "Solver")
      .def(py::init([](const Mesh& mesh, const Medium& medium, const SolverOptions& options) {
        return without_gil([&] { return Solver(mesh, medium, options); });
      }))
      .def("solve", solve_together)
      .def("adapt", solve_adaptively)
      .def("table", table_of)
      .def("jacobian", jacobian_of)
      .def("misfit", misfit_of)
      .def("rate", [](const Solver& solver) { return jacobian_layout(solver, Derivative::scheme).field; });
  bind_problem(module);
  module.def("shape_from_shading", heights_from);
  module.def("read_raster", [](const std::string& path, const std::variant<std::monostate, int, std::string>& band,
                               std::optional<double> nodata) {
    Raster raster = with_warnings([&](Warnings* warnings) {
      return read_raster(path, {.band = band, .nodata = nodata, .expects_nodata = nodata.has_value()}, warnings);
    });
    return py::make_tuple(raster.shape, take(std::move(raster.values)), std::array{raster.box.lower, raster.box.upper});
  });
}

}  // namespace eikomesh::python
