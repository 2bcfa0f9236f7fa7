#include <numeric>

#include "eikomesh/solver/engine.h"
#include "solver/cases.h"

namespace eikomesh::testing {

namespace {

/// Carries the coordinate y from the side x = 0 along the graph. It should be constant along the rays. Returns its
/// largest error away from the walls.
double error_of_carried_field(const Mesh& mesh, const Medium& medium, Scheme scheme,
                              const std::function<double(const Point&)>& start_of_ray) {
  const auto discretisation = std::make_shared<const Discretisation>(
      mesh, Coefficients(mesh, medium), SolverOptions{.scheme = scheme, .tolerance = 1e-11});
  const auto initial = std::make_shared<const InitialFront>(discretisation, std::vector{side_source(mesh, 0, 0)});
  UpwindGraph graph;
  const Solution solution = make_engine(discretisation)->run(initial, {}, &graph);
  BOOST_REQUIRE(std::ssize(graph) == mesh.node_count());

  std::vector<Index> nodes(graph.size());
  std::iota(nodes.begin(), nodes.end(), 0);
  std::ranges::sort(nodes, {}, [&](Index node) { return solution.u[node]; });
  std::vector<double> carried;
  for (const Point& point : mesh.points()) carried.push_back(point[0] == 0 ? point[1] : 10);
  const std::vector<Index> order =
      upwind_order(nodes, mesh.node_count(), [&](Index node) { return graph[node].parents; });
  // Neighbours along the front may lean on each other, and further passes settle those cycles.
  for (int pass = 0; pass < 20; ++pass) {
    for (const Index node : order) {
      const auto& parents = graph[node].parents;
      const auto& weights = graph[node].weights;
      BOOST_REQUIRE((parents[0] == no_index) == (mesh.point(node)[0] == 0));
      if (parents[0] == no_index) continue;
      BOOST_REQUIRE_SMALL(std::accumulate(weights.begin(), weights.end(), -1.0), 1e-9);
      carried[node] = 0;
      for (std::size_t k = 0; k < parents.size() && parents[k] != no_index; ++k)
        carried[node] += weights[k] * carried[parents[k]];
    }
  }
  double largest = 0;
  for (Index node = 0; node < mesh.node_count(); ++node) {
    const Point& point = mesh.point(node);
    if (std::abs(point[1]) < 0.1) largest = std::max(largest, std::abs(carried[node] - start_of_ray(point)));
  }
  return largest;
}

}  // namespace

BOOST_AUTO_TEST_SUITE(upwind_graph)

BOOST_AUTO_TEST_CASE(it_follows_straight_rays_in_every_scheme) {
  // The front is plane, and its rays run along b (1, 0).
  const Medium oblique{.anisotropy = Tensor{{{1.0, 0.3}, {0.3, 1.0}}}};
  for (const Scheme scheme : all_schemes) {
    BOOST_TEST_CONTEXT(scheme_name(scheme)) {
      // An error of order h in V turns the paper's steps by about its root. The others are exact for a plane front.
      const auto bound = [&](double h) { return scheme == Scheme::festa_falcone ? 0.5 * std::sqrt(h) : 1e-3; };
      const Mesh plane = rough_box({{0, -1.5}, {0.5, 1.5}}, 0.025);
      BOOST_TEST(error_of_carried_field(plane, {}, scheme, [](const Point& p) { return p[1]; }) < bound(0.025));
      BOOST_TEST(error_of_carried_field(plane, oblique, scheme, [](const Point& p) { return p[1] - 0.3 * p[0]; }) <
                 bound(0.025));
      const Mesh solid = rough_box({{0, -1, -0.2}, {0.5, 1, 0.2}}, 0.08);
      BOOST_TEST(error_of_carried_field(solid, {}, scheme, [](const Point& p) { return p[1]; }) < bound(0.08));
    }
  }
}

BOOST_AUTO_TEST_CASE(it_follows_curved_rays_along_the_flow) {
  // With sigma's columns (1, x) and (0, 0.1), u is x, and the rays are parabolas.
  const Medium bending{.anisotropy = Sigma{{{1.0, 0.0}, {x_of, 0.1}}}};
  const auto start_of_ray = [](const Point& p) { return p[1] - p[0] * p[0] / 2; };
  for (const Scheme scheme : marching_schemes) {
    BOOST_TEST(error_of_carried_field(rough_box({{0, -1}, {0.5, 1}}, 0.025), bending, scheme, start_of_ray) < 2e-3);
  }
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace eikomesh::testing
