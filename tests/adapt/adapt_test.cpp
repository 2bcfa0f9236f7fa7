#include "eikomesh/adapt/adapt.h"

#include <tbb/task_arena.h>

#include <boost/test/unit_test.hpp>

#include "eikomesh/adapt/implied_curves.h"
#include "eikomesh/mesh/geometry.h"
#include "support/errors.h"
#include "support/grids.h"

namespace eikomesh::testing {
namespace {

const Box square{{-1, -1}, {1, 1}};
const Point shot{0.23, -0.11};

double fisheye_speed(const Point& p) { return 1 + std::pow(distance(p, {}), 2); }
double fisheye_time(const Point& p) {
  return std::asin(distance(p, shot) / std::sqrt(fisheye_speed(shot) * fisheye_speed(p)));
}

Solver fisheye(const Mesh& mesh = grid(square, {10, 10, 0}), Scheme scheme = Scheme::automatic) {
  return {mesh, {.speed = fisheye_speed}, {.scheme = scheme}};
}

double largest_error(const Adapted& adapted, const Field& exact) {
  const std::vector<double> truth = exact.at_nodes(adapted.mesh);
  double largest = 0;
  for (std::size_t node = 0; node < truth.size(); ++node)
    largest = std::max(largest, std::abs(adapted.solution.u[node] - truth[node]));
  return largest;
}

}  // namespace

BOOST_AUTO_TEST_SUITE(adapting)

BOOST_AUTO_TEST_CASE(the_tolerance_is_met_at_every_node) {
  for (const auto& [solver, tolerance] :
       {std::pair(fisheye(), 1e-5), std::pair(fisheye(grid(square, {10, 10, 0}), Scheme::first_order), 2e-2),
        std::pair(fisheye(grid({{-1, -1, -1}, {1, 1, 1}}, {6, 6, 6})), 2e-3)}) {
    const Adapted adapted = adapt(solver, {point_source(shot)}, {.tolerance = tolerance});
    BOOST_TEST(adapted.report.met);
    BOOST_TEST(adapted.report.rounds.size() > 1);
    BOOST_TEST(largest_error(adapted, fisheye_time) < 2 * tolerance);
    BOOST_TEST(largest_error(adapted, fisheye_time) > tolerance / 10);
  }
}

BOOST_AUTO_TEST_CASE(one_receiver_needs_far_fewer_nodes) {
  const Point receiver{-0.81, 0.64};
  const Adapted there = adapt(fisheye(), {point_source(shot)}, {.tolerance = 2e-6, .receivers = {receiver, {5, 5}}});
  BOOST_TEST(there.report.met);
  BOOST_TEST(std::abs(*there.solution.at(receiver) - fisheye_time(receiver)) < 4e-6);
  BOOST_TEST(3 * there.mesh.node_count() <
             adapt(fisheye(), {point_source(shot)}, {.tolerance = 2e-6}).mesh.node_count());
}

BOOST_AUTO_TEST_CASE(fields_on_the_mesh_and_sources_on_its_facets_are_carried_over) {
  // A wave that enters obliquely along one side, into a speed that is linear and given on the nodes.
  const Mesh mesh = grid(square, {6, 6, 0});
  const Field speed = [](const Point& p) { return 2 + p[1]; };
  const Field exact = [](const Point& p) { return std::log(2 + p[1]); };
  const Source floor =
      boundary_source(mesh, Field::per_node(exact.at_nodes(mesh)), [](const Point& p) { return p[1] == -1; });
  const Solver solver(mesh, {.speed = Field::per_node(speed.at_nodes(mesh))}, {.scheme = Scheme::first_order});
  const Adapted adapted = adapt(solver, {floor}, {.tolerance = 2e-4});
  BOOST_TEST(adapted.report.met);
  BOOST_TEST(adapted.report.rounds.size() > 1);
  BOOST_TEST(largest_error(adapted, exact) < 4e-4);
  BOOST_TEST(adapted.mesh.labels().groups.empty());
}

BOOST_AUTO_TEST_CASE(the_limit_on_nodes_gives_the_best_result_and_a_warning) {
  const Adapted adapted = adapt(fisheye(), {point_source(shot)}, {.tolerance = 1e-9, .max_nodes = 3000});
  BOOST_TEST(!adapted.report.met);
  BOOST_TEST(adapted.mesh.node_count() <= 3000);
  BOOST_TEST(largest_error(adapted, fisheye_time) < 1e-4);
  BOOST_TEST(adapted.report.estimate == std::ranges::min(adapted.report.rounds, {}, &Round::estimate).estimate);
  BOOST_TEST(adapted.solution.warnings.at(0).find("more nodes than the limit of 3000") != std::string::npos);
}

BOOST_AUTO_TEST_CASE(the_result_does_not_depend_on_the_threads) {
  const auto on_threads = [](int threads) {
    return tbb::task_arena(threads).execute([] {
      return adapt(fisheye(grid(square, {90, 90, 0})), {point_source(shot)}, {.tolerance = 1e-6});
    });
  };
  const Adapted alone = on_threads(1);
  BOOST_TEST(alone.report.rounds.size() > 1);
  BOOST_TEST((alone.solution.u == on_threads(3).solution.u));
}

BOOST_AUTO_TEST_CASE(what_cannot_be_adapted_is_refused) {
  const std::vector sources{point_source(shot)};
  CHECK_REFUSED("must be positive", adapt(fisheye(), sources, {}));
  const Adapted outside = adapt(fisheye(), sources, {.tolerance = 1, .receivers = {{5, 5}}});
  BOOST_TEST((!outside.report.met && outside.solution.warnings.at(0).ends_with("no path reaches any receiver")));
  CHECK_REFUSED("festa-falcone",
                adapt(fisheye(grid(square, {4, 4, 0}), Scheme::festa_falcone), sources, {.tolerance = 1}));
}

BOOST_AUTO_TEST_CASE(curves_are_told_apart_by_what_the_medium_does_on_them) {
  const Field x = [](const Point& p) { return p[0] - 0.13; };
  const Field y = [](const Point& p) { return p[1] - 0.2; };
  const Field circle = [](const Point& p) { return distance(p, {}) - 0.7; };
  const Mesh mesh = grid(square, {10, 10, 0});
  const Medium sealed{.f = [&](const Point& p) { return circle(p) < 0 ? 3 : 1; },
                      .anisotropy = Sigma{{{x, 0.0}, {0.0, 1.0}}}};
  const std::vector expected{CurveRole::none, CurveRole::interface, CurveRole::degeneracy, CurveRole::none};
  BOOST_TEST((implied_curves(mesh, sealed, {y, circle, sigma_determinant(sealed).value(), x}) == expected));
  // Grushin's sigma loses rank on the same line, but crosses it.
  const Medium crossed{.anisotropy = Sigma{{{1.0, 0.0}, {0.0, x}}}};
  BOOST_TEST((implied_curves(mesh, crossed, {x})[0] == CurveRole::none));
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace eikomesh::testing
