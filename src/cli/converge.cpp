#include <cmath>
#include <memory>

#include "cli/arguments.h"
#include "cli/commands.h"
#include "eikomesh/io/csv.h"
#include "eikomesh/io/output.h"
#include "eikomesh/plot/convergence_plot.h"
#include "eikomesh/problem/study.h"

namespace eikomesh::cli {

namespace {

struct ConvergeArguments {
  ProblemArguments problem;
  std::vector<double> sizes;
  int levels = 0;
  std::string output;
  std::string plot;
};

double seconds_of(const Level& level) { return level.mesh_seconds + level.solve_seconds; }

void write_levels(const std::string& path, const Study& study) {
  write_file(path, [&](std::ostream& out) {
    out << "size,nodes,l1,linf,order_l1,order_linf,seconds,mean,visits_per_node,estimate_mean,estimate_linf\n";
    for (const Level& level : study.levels) {
      const std::string nodes = std::to_string(level.nodes);
      const EstimateNorms estimate = level.estimate.value_or(EstimateNorms{std::nan(""), std::nan("")});
      write_csv_row(out, {level.size, nodes, level.error.l1, level.error.linf, level.order_l1, level.order_linf,
                          seconds_of(level), level.error.mean, level.visits_per_node, estimate.mean, estimate.linf});
    }
  });
}

void plot_levels(const std::string& path, const Problem& problem, const Study& study) {
  ConvergencePlot plot{
      .title = fmt::format("{}, {}{}", problem.path().stem().string(), scheme_name(study.levels[0].scheme),
                           study.reference_size ? ", against a finer mesh" : ""),
      .curves = {{.name = "L1"}, {.name = "max"}}};
  for (const Level& level : study.levels) {
    plot.sizes.push_back(level.size);
    plot.curves[0].errors.push_back(level.error.l1);
    plot.curves[1].errors.push_back(level.error.linf);
  }
  plot_convergence(path, plot);
}

Json level_json(const Level& level) {
  Json object{{"size", level.size},
              {"nodes", level.nodes},
              {"cells", level.cells},
              {"l1", level.error.l1},
              {"linf", level.error.linf},
              {"mean", level.error.mean},
              {"mismatched", level.error.mismatched},
              {"order_l1", level.order_l1},
              {"order_linf", level.order_linf},
              {"seconds", seconds_of(level)},
              {"mesh_seconds", level.mesh_seconds},
              {"solve_seconds", level.solve_seconds},
              {"scheme", scheme_name(level.scheme)},
              {"visits_per_node", level.visits_per_node},
              {"first_order_share", level.first_order_share}};
  if (level.estimate) {
    object["estimate"] = {{"mean", level.estimate->mean}, {"linf", level.estimate->linf}};
    object["estimate_seconds"] = level.estimate_seconds;
  }
  if (level.fixed_point) object["fixed_point"] = fixed_point_json(*level.fixed_point);
  return object;
}

std::string order_text(double order) { return std::isnan(order) ? "-" : fmt::format("{:.2f}", order); }

Report report_study(const Study& study) {
  Report report{.warnings = study.warnings};
  report.text = fmt::format("{:>10} {:>9} {:>10} {:>6} {:>10} {:>6} {:>10} {:>9} {:>7} {:>8}\n", "size", "nodes",
                            "L1 error", "order", "max error", "order", "mean error", "estimate", "visits", "seconds");
  for (const Level& level : study.levels) {
    report.json["levels"].push_back(level_json(level));
    report.text += fmt::format(
        "{:>10.5g} {:>9} {:>10.3e} {:>6} {:>10.3e} {:>6} {:>10.3e} {:>9} {:>7.2f} {:>8.3f}\n", level.size, level.nodes,
        level.error.l1, order_text(level.order_l1), level.error.linf, order_text(level.order_linf), level.error.mean,
        level.estimate ? fmt::format("{:.1e}", level.estimate->mean) : "-", level.visits_per_node, seconds_of(level));
  }
  report.text += '\n';

  report.json["scheme"] = scheme_name(study.levels.back().scheme);
  report.json["order_l1"] = study.order_l1;
  report.json["order_linf"] = study.order_linf;
  report.json["reference"] = study.reference_size ? "finer" : "exact";
  report.line("scheme", "{}", scheme_name(study.levels.back().scheme));
  report.line("order", "L1 {}, max {}, fitted over all levels", order_text(study.order_l1),
              order_text(study.order_linf));
  if (study.reference_size) {
    report.json["reference_size"] = *study.reference_size;
    report.line("reference", "a finer level, of size {:.5g}, as there is no [exact]; this flatters the last order",
                *study.reference_size);
  }
  return report;
}

Report run_converge(const ConvergeArguments& arguments, const Progress& progress) {
  const Problem problem = arguments.problem.load();
  problem.require_sources();
  const Outputs outputs({arguments.output, arguments.plot}, problem.input_files());

  const int levels = arguments.levels > 0 ? arguments.levels : problem.dimension() == 2 ? 4 : 3;
  const Study study =
      converge(problem, arguments.sizes.empty() ? halving_sizes(problem, levels) : arguments.sizes, progress);

  if (!arguments.output.empty()) write_levels(arguments.output, study);
  if (!arguments.plot.empty()) plot_levels(arguments.plot, problem, study);
  Report report = report_study(study);
  outputs.report_written(report);
  return report;
}

}  // namespace

Action define_converge(CLI::App& command) {
  command.description("Solve on finer and finer meshes, and tabulate the errors and their orders");
  command.footer("Example:\n  eikomesh converge meshes/front.toml --sizes 0.1,0.05,0.025 --plot front.svg");
  const auto arguments = std::make_shared<ConvergeArguments>();
  arguments->problem.add_to(command);
  CLI::Option* sizes = command.add_option("--sizes", arguments->sizes, "The values of mesh.size")
                           ->delimiter(',')
                           ->allow_extra_args(false)
                           ->type_name("H1,H2");
  command.add_option("--levels", arguments->levels, "Start at mesh.size and halve it (default: 4 levels, 3 in 3D)")
      ->check(CLI::Range(1, 20).description(""))
      ->type_name("N")
      ->excludes(sizes);
  add_output(command, "-o,--output", arguments->output, "Write the table", {".csv"});
  add_output(command, "--plot", arguments->plot, "Draw the errors on logarithmic axes", {".svg"});
  return [arguments](const Progress& progress) { return run_converge(*arguments, progress); };
}

}  // namespace eikomesh::cli
