#include <cmath>
#include <limits>
#include <memory>

#include "cli/arguments.h"
#include "cli/commands.h"
#include "eikomesh/analysis/sampling.h"
#include "eikomesh/io/csv.h"
#include "eikomesh/io/input.h"
#include "eikomesh/io/output.h"
#include "eikomesh/io/path_file.h"
#include "eikomesh/io/vtk_writer.h"
#include "eikomesh/support/stopwatch.h"

namespace eikomesh::cli {

namespace {

struct SolveArguments {
  ProblemArguments problem;
  std::string output;
  std::string times;
  std::string paths;
  PlotArguments plot;
  std::string shown = "u";
  std::string grid;
  std::vector<int> grid_shape;
};

double nan_unless_finite(double value) {
  return std::isfinite(value) ? value : std::numeric_limits<double>::quiet_NaN();
}

std::string_view status_of(const std::optional<double>& arrival) {
  return !arrival ? "outside" : *arrival == infinity ? "unreached" : "reached";
}

std::vector<DataArray> error_arrays(const Outcome& outcome) {
  std::vector<DataArray> arrays;
  if (outcome.error) arrays = {{.name = "exact"}, {.name = "error"}};
  for (std::size_t node = 0; node < outcome.exact.size(); ++node) {
    arrays[0].values.push_back(nan_unless_finite(outcome.exact[node]));
    arrays[1].values.push_back(nan_unless_finite(outcome.solution.u[node] - outcome.exact[node]));
  }
  if (!outcome.estimate) return arrays;
  DataArray& estimate =
      arrays.emplace_back(DataArray{.name = "error_estimate", .values = outcome.solution.error_estimate()});
  std::ranges::transform(estimate.values, estimate.values.begin(), nan_unless_finite);
  return arrays;
}

void write_times(const std::string& path, const Problem& problem, const Outcome& outcome) {
  write_file(path, [&](std::ostream& out) {
    out << (problem.coordinates() == 2 ? "name,x,y,time,status\n" : "name,x,y,z,time,status\n");
    for (std::size_t i = 0; i < outcome.arrivals.size(); ++i) {
      const Receiver& receiver = problem.receivers()[i];
      std::vector<CsvField> row{receiver.name};
      row.insert(row.end(), receiver.point.begin(), receiver.point.begin() + problem.coordinates());
      row.emplace_back(nan_unless_finite(outcome.arrivals[i].value_or(infinity)));
      row.emplace_back(status_of(outcome.arrivals[i]));
      write_csv_row(out, row);
    }
  });
}

void report_error(Report& report, const Problem& problem, const Outcome& outcome) {
  if (!outcome.error) return;
  const ErrorNorms& error = *outcome.error;
  report.json["error"] = {
      {"l1", error.l1}, {"linf", error.linf}, {"mean", error.mean}, {"mismatched", error.mismatched}};
  if (error.worst_node == no_index) return report.line("error", "no node can be compared");
  report.line("error", "L1 {:.3e}, mean {:.3e}, max {:.3e} at {}", error.l1, error.mean, error.linf,
              point_text(outcome.mesh.point(error.worst_node), problem.coordinates()));
}

void report_estimate(Report& report, const Problem& problem, const Outcome& outcome) {
  if (!outcome.estimate) return;
  const EstimateNorms& estimate = *outcome.estimate;
  report.json["estimate"] = {{"mean", estimate.mean}, {"linf", estimate.linf}};
  if (estimate.worst_node == no_index) return;
  report.line("estimate", "mean error {:.1e}, max {:.1e} at {}", estimate.mean, estimate.linf,
              point_text(outcome.mesh.point(estimate.worst_node), problem.coordinates()));
}

void report_adapting(Report& report, const Outcome& outcome) {
  if (!outcome.adapt) return;
  const AdaptReport& adapt = *outcome.adapt;
  Json history = Json::array();
  Json found = Json::array();
  for (const FoundCurve& curve : outcome.found_curves) {
    const std::string_view kind = curve.is_degeneracy ? "degeneracy" : "interface";
    found.push_back({{"kind", kind}, {"level_set", curve.level_set}});
    report.line("found", "{} at {} = 0", kind, curve.level_set);
  }
  for (const Round& round : adapt.rounds) {
    history.push_back({{"nodes", round.nodes}, {"estimate", round.estimate}});
    report.line("round", "{}: {} nodes, estimate {:.1e}", history.size(), round.nodes, round.estimate);
  }
  report.json["adapt"] = {{"rounds", adapt.rounds.size()},
                          {"met", adapt.met},
                          {"estimate", adapt.estimate},
                          {"history", history},
                          {"found", found}};
  report.line("adapt", "the tolerance is {}", adapt.met ? "met" : "not met");
}

/// The pixels that --grid asks for. Throws InputError if there are none, or if its format cannot hold them.
InputGrid chosen_grid(const SolveArguments& arguments, const Problem& problem) {
  InputGrid grid = problem.input_grid().value_or(InputGrid{});
  const Box& bounds = problem.bounds();
  std::vector<int> axes{0, 1, 2};
  std::erase_if(axes, [&](int axis) { return bounds.side(axis) == 0; });
  if (problem.dimension() == 2 && axes.size() == 3)
    throw InputError("--grid needs a flat mesh or a volume, and this mesh is a surface");
  if (!arguments.grid_shape.empty()) {
    if (arguments.grid_shape.size() != axes.size())
      throw InputError(message("--grid-shape needs ", axes.size(), " numbers, one for each axis of the domain"));
    grid = {{1, 1, 1}, bounds, {.like = grid.layout.like}};
    for (std::size_t k = 0; k < axes.size(); ++k) grid.shape[axes[k]] = arguments.grid_shape[k];
  } else if (!problem.input_grid() || std::ranges::any_of(axes, [&](int axis) { return grid.shape[axis] == 1; })) {
    throw InputError("--grid has no input raster with pixels along every axis to follow; add --grid-shape NX,NY[,NZ]");
  }
  if (1.0 * grid.shape[0] * grid.shape[1] * grid.shape[2] > max_pixels)
    throw InputError(message("--grid-shape is over the limit of ", max_pixels, " pixels"));
  if (extension_of(arguments.grid).starts_with(".tif") && axes != std::vector{0, 1})
    throw InputError("a GeoTIFF is a map in the x-y plane; write this grid as .vti or .npy");
  // A flat mesh may cut through a volume of voxels.
  for (int axis = 0; axis < 3; ++axis) {
    if (bounds.side(axis) == 0)
      std::tie(grid.shape[axis], grid.box.lower[axis], grid.box.upper[axis]) =
          std::tuple(1, bounds.lower[axis], bounds.upper[axis]);
  }
  return grid;
}

void draw(const SolveArguments& arguments, const Outcome& outcome, PlotOptions picture) {
  if (arguments.shown == "mesh") return plot_mesh(arguments.plot.path(), outcome.mesh, picture);
  if (arguments.shown == "carried") {
    picture.quantity = "carried";
    return plot_field(arguments.plot.path(), outcome.mesh, outcome.solution.carried, picture);
  }
  if (arguments.shown == "u" || !outcome.estimate)
    return plot_solution(arguments.plot.path(), outcome.mesh, outcome.solution, picture);
  picture.quantity = "error estimate";
  plot_field(arguments.plot.path(), outcome.mesh, outcome.solution.error_estimate(), picture);
}

void report_receivers(Report& report, const Problem& problem, const Outcome& outcome, const std::vector<Path>& paths) {
  Json& list = report.json["receivers"] = Json::array();
  for (std::size_t i = 0; i < outcome.arrivals.size(); ++i) {
    const Receiver& receiver = problem.receivers()[i];
    const double u = outcome.arrivals[i].value_or(infinity);
    const std::string_view status = status_of(outcome.arrivals[i]);
    list.push_back({{"name", receiver.name},
                    {"point", point_json(receiver.point, problem.coordinates())},
                    {"u", u},
                    {"status", status}});
    const double doubt = outcome.estimate ? outcome.arrival_estimates[i].value_or(infinity) : infinity;
    if (outcome.estimate) list.back()["error_estimate"] = doubt;
    const auto vector = [&](bool is_known, const Point& point) {
      return is_known ? point_json(point, problem.coordinates()) : Json();
    };
    list.back()["gradient"] = vector(u < infinity, outcome.solution.gradient_at(receiver.point).value_or(Point{}));
    list.back()["takeoff"] = vector(paths[i].takeoff != Point{}, paths[i].takeoff);
    if (i >= most_lines) continue;
    report.line("receiver", "{} at {}: {}{}", receiver.name, point_text(receiver.point, problem.coordinates()),
                u < infinity ? fmt::format("{:.7g}", u) : std::string(status),
                doubt < infinity ? fmt::format(" ± {:.0e}", doubt) : "");
  }
  report.note_cut_short(list.size());
}

/// Also writes them, unless the file's name is empty.
std::vector<Path> trace_receivers(const std::string& file, const Problem& problem, const Solution& solution) {
  std::vector<Point> points;
  std::vector<std::string> names;
  for (const Receiver& receiver : problem.receivers()) {
    points.push_back(receiver.point);
    names.push_back(receiver.name);
  }
  std::vector<Path> paths = trace_paths(solution, points);
  if (!file.empty()) write_paths(file, paths, names, problem.coordinates());
  return paths;
}

/// Adds a path to each of the receivers that are in the report.
void report_paths(Report& report, const Outcome& outcome, const std::vector<Path>& paths) {
  std::vector<double> times;
  std::size_t reached = 0;
  for (std::size_t i = 0; i < paths.size(); ++i) {
    const Path& path = paths[i];
    times.push_back(outcome.arrivals[i].value_or(infinity));
    Json& entry = report.json["receivers"][i]["path"] = {{"status", status_name(path.status)}};
    if (path.status != PathStatus::reached) continue;
    ++reached;
    entry["source"] = outcome.sources[path.source].name;
    entry["cost"] = path.cost();
    entry["length"] = path.length();
  }
  report.line("paths", "{} of {} reach a source", reached, paths.size());
  for (std::string& warning : path_warnings(paths, times)) report.warnings.push_back(std::move(warning));
}

Report run_solve(const SolveArguments& arguments, const Progress& progress) {
  const Problem problem = arguments.problem.load();
  problem.require_sources();
  if (!(arguments.times.empty() && arguments.paths.empty()) && problem.receivers().empty()) {
    throw InputError(problem.path().string() + (arguments.times.empty() ? ": --paths" : ": --times") +
                     " has nothing to write; add [receivers] with points or a file");
  }
  if (arguments.shown == "error_estimate" && !problem.wants_estimate())
    throw InputError("--plot-field error_estimate needs the estimate; leave solver.estimate = false out");
  if (arguments.shown == "carried" && !problem.carries())
    throw InputError("--plot-field carried needs a source with the key carry");
  PlotOptions picture = arguments.plot.options(problem);
  const std::string output = arguments.output.empty() ? arguments.problem.default_output(".vtu") : arguments.output;
  const InputGrid grid = arguments.grid.empty() ? InputGrid{} : chosen_grid(arguments, problem);
  const Outputs outputs({output, arguments.times, arguments.paths, arguments.grid, arguments.plot.path()},
                        problem.input_files());

  const Outcome outcome = run(problem, progress);

  Stopwatch watch;
  if (!problem.receivers().empty()) progress("tracing", 0);
  const std::vector<Path> paths = trace_receivers(arguments.paths, problem, outcome.solution);
  const double path_seconds = watch.lap();

  progress("writing", 0);
  write_vtu(output, outcome.mesh, outcome.solution, error_arrays(outcome));
  if (!arguments.times.empty()) write_times(arguments.times, problem, outcome);
  if (!arguments.grid.empty())
    write_raster(arguments.grid, on_grid(outcome.solution, grid.shape, grid.box), grid.layout);
  if (!arguments.plot.path().empty()) {
    picture.sources = outcome.sources;
    for (const Receiver& receiver : problem.receivers()) picture.receivers.push_back(receiver.point);
    for (const Path& path : paths) {
      if (!arguments.paths.empty() && !path.cells.empty()) picture.paths.push_back(path.points);
    }
    draw(arguments, outcome, std::move(picture));
  }
  const double write_seconds = watch.lap();

  Report report{.warnings = outcome.warnings};
  report_adapting(report, outcome);
  report_counts(report, outcome.mesh);
  report_solution(report, outcome.solution);
  report_estimate(report, problem, outcome);
  report_error(report, problem, outcome);
  report_receivers(report, problem, outcome, paths);
  if (!arguments.paths.empty()) report_paths(report, outcome, paths);
  report.json["seconds"] = {{"mesh", outcome.mesh_seconds}, {"solve", outcome.solve_seconds}, {"write", write_seconds}};
  if (outcome.estimate) report.json["seconds"]["estimate"] = outcome.estimate_seconds;
  report.line("seconds", "mesh {:.3f}, solve {:.3f}, {}write {:.3f}", outcome.mesh_seconds, outcome.solve_seconds,
              outcome.estimate ? fmt::format("estimate {:.3f}, ", outcome.estimate_seconds) : "", write_seconds);
  if (!paths.empty()) report.json["seconds"]["paths"] = path_seconds;
  outputs.report_written(report);
  return report;
}

}  // namespace

Action define_solve(CLI::App& command) {
  command.description("Solve a problem, firing all its sources together");
  command.footer("Example:\n  eikomesh solve meshes/soravia.toml --set mesh.size=0.02 --plot soravia.png");
  const auto arguments = std::make_shared<SolveArguments>();
  arguments->problem.add_to(command);
  add_output(command, "-o,--output", arguments->output, "The result (default: the problem's name with .vtu)", {".vtu"});
  add_output(command, "--times", arguments->times, "Write u at each receiver", {".csv"});
  add_output(command, "--paths", arguments->paths, "Write the optimal path from each receiver", {".vtp", ".csv"});
  CLI::Option* grid = add_output(command, "--grid", arguments->grid, "Write u at the centres of a grid's pixels",
                                 {".vti", ".npy", ".tif", ".tiff"});
  command.add_option("--grid-shape", arguments->grid_shape, "Its pixels along each axis (default: the input raster's)")
      ->delimiter(',')
      ->allow_extra_args(false)
      ->check(CLI::Range(1, max_pixels).description(""))
      ->type_name("NX,NY[,NZ]")
      ->needs(grid);
  arguments->plot.add_to(command);
  command
      .add_option("--plot-field", arguments->shown, "What it shows: u (the default), error_estimate, carried or mesh")
      ->check(CLI::IsMember({"u", "error_estimate", "carried", "mesh"}).description(""))
      ->type_name("NAME")
      ->needs("--plot")
      ->group("Picture");
  return [arguments](const Progress& progress) { return run_solve(*arguments, progress); };
}

}  // namespace eikomesh::cli
