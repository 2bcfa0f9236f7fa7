// Usage: plain_iteration [SIZE]
// Prints the seconds that festa-falcone takes on the paper's Test 2, and those of plain iteration to the same residual.

#include <algorithm>
#include <chrono>
#include <cmath>
#include <iostream>

#include "eikomesh/mesher/triangulate.h"
#include "eikomesh/solver/paper_map.h"
#include "eikomesh/solver/solver.h"

namespace {

double seconds_since(std::chrono::steady_clock::time_point start) {
  return std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();
}

void compare(double size) {
  using namespace eikomesh;
  const Domain domain{.shape = Box{{-1, -1}, {1, 1}}, .degeneracies = {{std::vector<Point>{{0, -1}, {0, 1}}}}};
  const Mesh mesh = triangulate(domain, {.size = size});
  const Medium medium{.f = [](const Point& p) { return p[0] > 0 ? 2 : 1; },
                      .anisotropy = Sigma{{{[](const Point& p) { return p[0]; }, 0.0}, {0.0, 1.0}}}};
  const std::vector sources{boundary_source(mesh)};
  const SolverOptions options{.scheme = Scheme::festa_falcone, .tolerance = 1e-7 * size, .step = size};

  auto start = std::chrono::steady_clock::now();
  solve(mesh, medium, sources, options);
  std::cout << seconds_since(start) << ' ';

  start = std::chrono::steady_clock::now();
  const PaperMap map(mesh, medium, sources, options);
  std::vector<double> w(mesh.node_count(), 1);
  for (double residual = infinity; residual > *options.tolerance;) {
    const std::vector<double> next = map(w);
    residual = 0;
    for (std::size_t i = 0; i < w.size(); ++i) residual = std::max(residual, std::abs(next[i] - w[i]));
    w = next;
  }
  std::cout << seconds_since(start) << '\n';
}

}  // namespace

int main(int count, char** arguments) try {
  compare(count > 1 ? std::stod(arguments[1]) : 0.00625);
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 1;
}
