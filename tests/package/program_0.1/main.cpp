// A program written against the headers of 0.1. If it stops building or its answers change, mend the library: this
// folder is never edited. It prints a name and a number on each line.

#include <eikomesh/analysis/convergence.h>
#include <eikomesh/analysis/norms.h>
#include <eikomesh/analysis/path.h>
#include <eikomesh/analysis/sensitivity.h>
#include <eikomesh/analysis/table.h>
#include <eikomesh/error.h>
#include <eikomesh/io/matrix_market.h>
#include <eikomesh/io/mesh_file.h>
#include <eikomesh/io/outline_file.h>
#include <eikomesh/io/path_file.h>
#include <eikomesh/io/plot/plot.h>
#include <eikomesh/io/raster_file.h>
#include <eikomesh/io/vtk_writer.h>
#include <eikomesh/medium/field.h>
#include <eikomesh/medium/medium.h>
#include <eikomesh/medium/raster.h>
#include <eikomesh/mesh/cut.h>
#include <eikomesh/mesh/grid.h>
#include <eikomesh/mesh/mesh.h>
#include <eikomesh/mesh/point.h>
#include <eikomesh/mesh/quality.h>
#include <eikomesh/mesh/subdivide.h>
#include <eikomesh/mesher/domain.h>
#include <eikomesh/mesher/triangulate.h>
#include <eikomesh/problem/problem.h>
#include <eikomesh/problem/run.h>
#include <eikomesh/problem/study.h>
#include <eikomesh/shading/image.h>
#include <eikomesh/shading/shading.h>
#include <eikomesh/solver/options.h>
#include <eikomesh/solver/solution.h>
#include <eikomesh/solver/solver.h>
#include <eikomesh/solver/source.h>

#include <algorithm>
#include <cmath>
#include <fstream>
#include <iostream>

namespace {

using namespace eikomesh;

void print(const char* name, double value) { std::cout << name << ' ' << value << '\n'; }

void use_meshes(const Mesh& square) {
  print("subdivided_cells_per_cell", 1.0 * subdivide(square).cell_count() / square.cell_count());
  print("grid_min_angle", quality(square).min_angle);
  const std::vector<Point> wall{{0, -1}, {0, 1}};
  print("nodes_added_by_cut", cut(square, facets_on(square, wall)).node_count() - square.node_count());
  try {
    const Mesh broken({{0, 0}, {1, 0}, {0, 1}}, {0, 1, 7}, 2);
  } catch (const InputError&) {
    print("refused", 1);
  }
}

void use_media(const Mesh& square) {
  const std::vector<Source> centre{point_source({0, 0})};
  const Medium gradient{.speed = [](const Point& p) { return 2 + p[1]; }};
  print("gradient", solve(square, gradient, centre).at({0.8, 0.5}).value());
  const Medium fibres{.anisotropy = Fibres{.direction = {1.0, 0.0}, .along = 4.0, .across = 1.0}};
  print("fibres", solve(square, fibres, centre).at({0.8, 0.5}).value());
  // Members are given by position here, so none may be put before these.
  const Medium sigma{2.0, 1.0, Sigma{{{2.0, 0.0}, {0.0, 1.0}}}};
  const Source left{Source::Polyline{{{-1, -1}, {-1, 1}}}, 3.0, "left"};
  print("sigma", solve(square, sigma, {left}, {Scheme::first_order}).at({0.5, 0}).value());
  const Solution paper = solve(square, {}, {boundary_source(square)}, {.scheme = scheme_from_name("festa-falcone")});
  print("paper_is_near", paper.fixed_point && std::abs(paper.at({0.5, 0}).value() - 0.5) < 0.1 ? 1 : 0);
}

void use_tables(const Mesh& square) {
  const Solver solver(square, {.f = 2.0});
  const std::vector<Source> sources{point_source({0, 0})};
  const std::vector<Point> receivers{{0.3, 0.4}};
  print("table", travel_times(solver, sources, receivers).time(0, 0));
  print("path_length", trace_path(solver.solve(sources), receivers[0]).length());
  print("jacobian_sum", linearize(solver, sources, receivers).jacobian.sum());
  print("misfit", misfit(solver, sources, receivers, std::vector{3.0}).value);
}

void use_mesher_and_files() {
  const Domain layers{.shape = Box{{0, 0}, {2, 1}}, .interfaces = {Curve{std::vector<Point>{{1, 0}, {1, 1}}}}};
  write_mesh("layers.msh", triangulate(layers, {.size = 0.1}));
  const Mesh mesh = read_mesh("layers.msh");
  const Medium medium{.f = [](const Point& p) { return p[0] < 1 ? 1.0 : 3.0; }};
  const Solution solution = solve(mesh, medium, {polyline_source({{0, 0}, {0, 1}})});
  write_vtu("layers.vtu", mesh, solution);
  plot_solution("layers.png", mesh, solution, {.title = "layers", .width = 400});
  print("layers", solution.at({1.5, 0.5}).value());
  print("largest_stored", std::ranges::max(find_array(read_mesh("layers.vtu"), "u").array.values));

  std::ofstream("speeds.csv") << "5,5\n5,5\n";
  print("raster", Field(read_raster("speeds.csv", {.box = Box{{0, 0}, {1, 1}}}))({0.5, 0.5}));
}

void use_problems() {
  const Problem problem = Problem::parse(R"(
    domain.box = [[0, 0], [1, 1]]
    equation.f = "1 + x"
    boundary = [{ where = "x < 1e-9" }]
    receivers.points = [[0.5, 0.5]]
    exact.u = "x + x^2 / 2"
  )",
                                         {"mesh.size=0.025"});
  print("problem", run(problem).arrivals[0].value());
  print("levels", static_cast<double>(converge(problem, halving_sizes(problem, 2)).levels.size()));
}

void use_shading() {
  const Image brightness{21, 21, std::vector<double>(21UL * 21UL, std::sqrt(0.5))};
  const Image height = shape_from_shading(brightness).height;
  print("shading_slope", height(10, 4) - height(10, 3));
}

}  // namespace

int main() try {
  const Mesh square = grid_mesh(grid_lines({{-1, -1}, {1, 1}}, {40, 40, 0}));
  use_meshes(square);
  use_media(square);
  use_tables(square);
  use_mesher_and_files();
  use_problems();
  use_shading();
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 1;
}
