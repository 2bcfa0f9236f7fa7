#include <memory>

#include "cli/arguments.h"
#include "cli/commands.h"
#include "eikomesh/io/input.h"
#include "eikomesh/io/mesh_file.h"
#include "eikomesh/io/vtk_writer.h"
#include "eikomesh/support/stopwatch.h"

namespace eikomesh::cli {

namespace {

struct MeshArguments {
  ProblemArguments problem;
  std::string output;
  PlotArguments plot;
};

Report run_mesh(const MeshArguments& arguments, const Progress& progress) {
  const Problem problem = arguments.problem.load();
  const PlotOptions picture = arguments.plot.options(problem);
  const std::string output = arguments.output.empty() ? arguments.problem.default_output(".vtu") : arguments.output;
  if (extension_of(output) == ".ply" && problem.dimension() == 3) {
    throw InputError(output + ": PLY holds no tetrahedra; write .vtu or .msh");
  }
  const Outputs outputs({output, arguments.plot.path()}, problem.input_files());

  Report report{.warnings = problem.warnings()};
  progress("meshing", 0);
  Stopwatch watch;
  const Mesh mesh = problem.mesh(&report.warnings);
  const double mesh_seconds = watch.lap();

  progress("writing", 0);
  if (extension_of(output).empty()) {
    write_vtu(output, mesh);  // A device or a pipe.
  } else {
    write_mesh(output, mesh);
  }
  if (!arguments.plot.path().empty()) plot_mesh(arguments.plot.path(), mesh, picture);
  const double write_seconds = watch.lap();

  report_counts(report, mesh);
  report_quality(report, mesh);
  report_regions(report, mesh);
  report.json["seconds"] = {{"mesh", mesh_seconds}, {"write", write_seconds}};
  report.line("seconds", "mesh {:.3f}, write {:.3f}", mesh_seconds, write_seconds);
  outputs.report_written(report);
  return report;
}

}  // namespace

Action define_mesh(CLI::App& command) {
  command.description("Make a problem's mesh, without solving");
  command.footer("Example:\n  eikomesh mesh meshes/soravia.toml -o soravia.msh --plot mesh.png");
  const auto arguments = std::make_shared<MeshArguments>();
  arguments->problem.add_to(command);
  add_output(command, "-o,--output", arguments->output, "The mesh (default: the problem's name with .vtu)",
             {".vtu", ".msh", ".ply"});
  arguments->plot.add_to(command);
  return [arguments](const Progress& progress) { return run_mesh(*arguments, progress); };
}

}  // namespace eikomesh::cli
