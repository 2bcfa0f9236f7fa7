#include "eikomesh/shading/shading.h"

#include <algorithm>
#include <cmath>
#include <memory>

#include "cli/arguments.h"
#include "cli/commands.h"
#include "eikomesh/io/input.h"
#include "eikomesh/io/mesh_file.h"
#include "eikomesh/io/raster_file.h"
#include "eikomesh/io/vtk_writer.h"
#include "eikomesh/plot/relief_plot.h"
#include "eikomesh/support/place.h"
#include "eikomesh/support/stopwatch.h"

namespace eikomesh::cli {

namespace {

struct ShadingArguments {
  std::string image;
  std::string mask;
  std::string heights;
  std::string exact;
  std::string output;
  std::string scheme = "auto";
  ShadingOptions options;
  PlotArguments plot;
};

/// Every file keeps its own row order, so that images and arrays match row by row.
Image read_image(const std::string& path, bool brightness) {
  Raster raster = read_raster(path, {.origin = RasterOrigin::bottom, .brightness = brightness});
  if (raster.shape[2] != 1) {
    throw InputError(path + ": the array has three indices; save one value for each pixel, or save colours as PNG");
  }
  return {raster.shape[1], raster.shape[0], std::move(raster.values)};
}

std::optional<Image> read_companion(const std::string& path, const Image& image, bool brightness) {
  if (path.empty()) return std::nullopt;
  Image companion = read_image(path, brightness);
  if (companion.rows != image.rows || companion.columns != image.columns) {
    throw InputError(
        fmt::format("{}: it has {} rows of {} pixels, but the image has {} rows of {}; give both the same shape", path,
                    companion.rows, companion.columns, image.rows, image.columns));
  }
  return companion;
}

DataArray array_on_nodes(std::string name, const Relief& relief, const Image& image) {
  DataArray array{.name = std::move(name), .values = std::vector<double>(relief.pixels.size())};
  std::ranges::transform(relief.pixels, array.values.begin(), [&](Index pixel) { return image.values[pixel]; });
  return array;
}

void write_relief(const std::string& path, const Relief& relief, const Image& image, const Image& rendered,
                  const std::optional<Image>& exact) {
  const Image& height = relief.height;
  if (extension_of(path) == ".npy") return write_npy(path, height.values, std::array{height.rows, height.columns});
  if (extension_of(path) == ".ply") return write_mesh(path, surface_of(relief));

  std::vector<DataArray> arrays;
  arrays.push_back(array_on_nodes("brightness", relief, image));
  arrays.push_back(array_on_nodes("rendered", relief, rendered));
  if (exact) {
    Image error = height;
    std::ranges::transform(height.values, exact->values, error.values.begin(), std::minus{});
    arrays.push_back(array_on_nodes("exact", relief, *exact));
    arrays.push_back(array_on_nodes("error", relief, error));
  }
  write_vtu(path, relief.mesh, relief.solution, arrays);
}

void report_height_error(Report& report, const Relief& relief, const Image& exact) {
  const ImageError error = image_error(relief.height, exact, relief.pixel_size);
  report.json["error"] = {{"l1", error.l1}, {"linf", error.linf}, {"mean", error.mean}, {"pixels", error.pixels}};
  if (error.pixels == 0) return report.line("error", "no pixel can be compared");
  report.line("error", "L1 {:.4g}, mean {:.4g}, max {:.4g}, over {} pixels", error.l1, error.mean, error.linf,
              error.pixels);
}

Report run_shading(const ShadingArguments& arguments, const Progress& progress) {
  const std::filesystem::path name = std::filesystem::path(arguments.image).filename();
  const std::string output = arguments.output.empty() ? name.stem().string() + ".vtu" : arguments.output;
  std::vector<std::filesystem::path> inputs{arguments.image, arguments.mask, arguments.heights, arguments.exact};
  std::erase(inputs, "");
  const Outputs outputs({output, arguments.plot.path()}, inputs);
  const PlotOptions picture = arguments.plot.options(name.stem().string(), 2);
  if (picture.downward) throw InputError("--depth-down does not apply to heights; leave it out");

  Stopwatch watch;
  ShadingOptions options = arguments.options;
  options.solver.scheme = scheme_from_name(arguments.scheme);
  if (options.solver.step && options.solver.scheme != Scheme::festa_falcone) {
    throw InputError("--step has no effect on this scheme; add --scheme festa-falcone");
  }
  options.solver.progress = [&](double fraction) { progress("solving", fraction); };
  const Image image = read_image(arguments.image, true);
  options.mask = read_companion(arguments.mask, image, true);
  options.heights = read_companion(arguments.heights, image, false);
  const std::optional<Image> exact = read_companion(arguments.exact, image, false);
  const double read_seconds = watch.lap();

  Relief relief = Place{arguments.image}.blame([&] { return shape_from_shading(image, options); });
  relief.solution.reader.reset();  // It holds the solver's memory.
  const double solve_seconds = watch.lap();

  progress("writing", 0);
  const Image rendered = render(relief.height, relief.pixel_size);
  write_relief(output, relief, image, rendered, exact);
  if (!arguments.plot.path().empty()) plot_relief(arguments.plot.path(), image, relief, picture);
  const double write_seconds = watch.lap();

  Report report{.warnings = relief.solution.warnings};
  const double misfit = image_error(rendered, image).mean;
  report.json["image"] = {{"rows", image.rows}, {"columns", image.columns}, {"misfit", misfit}};
  report.line("image", "{} rows of {} pixels; rendered from the result, they differ by {:.3g} on average", image.rows,
              image.columns, misfit);
  report_counts(report, relief.mesh);
  report_solution(report, relief.solution);
  if (exact) report_height_error(report, relief, *exact);
  report.json["seconds"] = {{"read", read_seconds}, {"solve", solve_seconds}, {"write", write_seconds}};
  report.line("seconds", "read {:.3f}, solve {:.3f}, write {:.3f}", read_seconds, solve_seconds, write_seconds);
  outputs.report_written(report);
  return report;
}

}  // namespace

Action define_shading(CLI::App& command) {
  command.description("Recover a surface from an image of it under a vertical light");
  command.footer(
      "Example:\n  eikomesh shading meshes/building/image.pgm --mask meshes/building/mask.pgm --plot building.png");
  const auto arguments = std::make_shared<ShadingArguments>();
  ShadingOptions& options = arguments->options;
  command.add_option("IMAGE", arguments->image, "The brightness: an image, or an array of values from 0 to 1")
      ->required()
      ->type_name("");
  add_output(command, "-o,--output", arguments->output, "The result (default: the image's name with .vtu)",
             {".vtu", ".ply", ".npy"});
  command.add_option("--mask", arguments->mask, "Bright on the object (default: the whole image)")->type_name("IMAGE");
  command.add_option("--heights", arguments->heights, "Known heights, NaN elsewhere (default: 0 on the outline)")
      ->type_name("RASTER");
  command.add_option("--exact", arguments->exact, "True heights, to report errors against")->type_name("RASTER");
  command.add_option("--pixel-size", options.pixel_size, "A pixel's side, in the unit of the heights (default: 1)")
      ->type_name("S");
  command
      .add_option("--edges", options.edges, "Let the surface jump where the brightness does; larger P, higher jumps")
      ->type_name("P");
  command
      .add_option("--min-slope", options.min_slope, fmt::format("The slope of white (default: {})", options.min_slope))
      ->type_name("F");
  command
      .add_option("--max-slope", options.max_slope, fmt::format("The slope of black (default: {})", options.max_slope))
      ->type_name("F");
  command
      .add_option("--scheme", arguments->scheme, "first-order (the default, also auto), second-order or festa-falcone")
      ->type_name("NAME");
  command.add_option("--step", options.solver.step, "For festa-falcone: the step h, in the unit of the heights")
      ->type_name("H");
  arguments->plot.add_to(command);
  return [arguments](const Progress& progress) { return run_shading(*arguments, progress); };
}

}  // namespace eikomesh::cli
