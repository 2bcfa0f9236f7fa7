#include "eikomesh/plot/plot.h"

#include "eikomesh/io/output.h"
#include "eikomesh/plot/figure.h"
#include "eikomesh/plot/relief_figure.h"
#include "eikomesh/plot/relief_plot.h"

namespace eikomesh {

void plot_solution(const std::filesystem::path& path, const Mesh& mesh, const Solution& solution,
                   const PlotOptions& options) {
  write_file(path, plot::field_figure(mesh, solution.u, solution.f, options).canvas.png());
}

void plot_field(const std::filesystem::path& path, const Mesh& mesh, std::span<const double> values,
                const PlotOptions& options) {
  write_file(path, plot::field_figure(mesh, values, {}, options).canvas.png());
}

void plot_mesh(const std::filesystem::path& path, const Mesh& mesh, const PlotOptions& options) {
  write_file(path, plot::mesh_figure(mesh, options).canvas.png());
}

void plot_relief(const std::filesystem::path& path, const Image& brightness, const Relief& relief,
                 const PlotOptions& options) {
  write_file(path, plot::relief_figure(brightness, relief, options).canvas.png());
}

}  // namespace eikomesh
