// Usage: plain_refinement [SIZE]
// Prints the seconds that CGAL's Delaunay refinement, with its stock criteria, takes on [-1, 1]^2, and the nodes it
// made.

#include <CGAL/Constrained_Delaunay_triangulation_2.h>
#include <CGAL/Delaunay_mesh_face_base_2.h>
#include <CGAL/Delaunay_mesh_size_criteria_2.h>
#include <CGAL/Delaunay_mesher_2.h>
#include <CGAL/Exact_predicates_inexact_constructions_kernel.h>

#include <array>
#include <chrono>
#include <iostream>

int main(int count, char** arguments) try {
  using Kernel = CGAL::Exact_predicates_inexact_constructions_kernel;
  using Structure = CGAL::Triangulation_data_structure_2<CGAL::Triangulation_vertex_base_2<Kernel>,
                                                         CGAL::Delaunay_mesh_face_base_2<Kernel>>;
  using Triangulation = CGAL::Constrained_Delaunay_triangulation_2<Kernel, Structure>;
  const double size = count > 1 ? std::stod(arguments[1]) : 0.002155;

  const auto start = std::chrono::steady_clock::now();
  Triangulation triangulation;
  const std::array<Triangulation::Point, 4> square{{{-1, -1}, {1, -1}, {1, 1}, {-1, 1}}};
  triangulation.insert_constraint(square.begin(), square.end(), true);
  CGAL::refine_Delaunay_mesh_2(triangulation, CGAL::Delaunay_mesh_size_criteria_2<Triangulation>(0.125, size));
  const std::chrono::duration<double> seconds = std::chrono::steady_clock::now() - start;
  std::cout << seconds.count() << ' ' << triangulation.number_of_vertices() << '\n';
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 1;
} catch (...) {
  std::cerr << "CGAL failed\n";
  return 1;
}
