// Long fronts are visited a bucket at a time, in vector instructions and on several threads.

#include <tbb/global_control.h>
#include <tbb/task_arena.h>

#include <future>
#include <random>

#include "eikomesh/marching/order/march.h"
#include "eikomesh/marching/update/batch_update.h"
#include "solver/cases.h"

namespace eikomesh::testing {

namespace {

double wavy_speed(const Point& p) { return 2 + std::sin(3 * p[0]) * p[1]; }

std::vector<Source> scattered_sources(int count) {
  std::mt19937 random(5);
  std::uniform_real_distribution<double> place(-0.9, 0.9);
  std::vector<Source> sources;
  sources.reserve(count);
  for (int i = 0; i < count; ++i) sources.push_back(point_source({place(random), place(random)}, 0.004 * i));
  return sources;
}

/// The states of a finished solve, as the march had them.
template <int Dim>
struct Replay {
  Replay(const Mesh& mesh, const Medium& medium, const std::vector<Source>& sources, const SolverOptions& options)
      : discretisation(std::make_shared<const Discretisation>(mesh, Coefficients(mesh, medium), options)),
        stencil(*discretisation),
        initial(discretisation, sources),
        nodes(*discretisation, stencil.has_sight_lines()),
        update(*discretisation, stencil, initial, nodes) {
    solution = march(*discretisation, stencil, initial, {}, nullptr);
    std::ranges::copy(solution.sides, nodes.sides.begin());
    std::ranges::copy(solution.gradients, nodes.gradients.begin());
    std::ranges::copy(solution.sources, nodes.sources.begin());
    for (Index node = 0; node < mesh.node_count(); ++node) {
      nodes.states[node] = {.value = solution.u[node],
                            .is_at_source = initial.is_at_source(node),
                            .takes_jets = options.scheme == Scheme::second_order && !stencil.is_unresolved(node)};
    }
  }

  std::shared_ptr<const Discretisation> discretisation;
  Stencil<Dim> stencil;
  InitialFront initial;
  MarchNodes nodes;
  NodeUpdate<Dim> update;
  MarchResult solution;
};

template <int Dim>
void check_first_order_equations(const Mesh& mesh, const Medium& medium) {
  const Replay<Dim> replay(mesh, medium, scattered_sources(5), {.scheme = Scheme::first_order, .tolerance = 1e-13});
  for (Index node = 0; node < mesh.node_count(); ++node) {
    double least = replay.initial.seed_at(node).ray.u;
    for (const Index number : replay.stencil.cells_at(node)) {
      const Facet<Dim> facet = replay.stencil.facet(number, node);
      if (facet.is_used()) least = std::min(least, replay.update.first_order_foot(facet).value);
    }
    BOOST_REQUIRE_SMALL(replay.solution.u[node] - least, 1e-11);
  }
}

/// Tries a node across one cell in both ways. Returns whether a batch could take the step.
template <int Dim>
bool check_batched_step(Replay<Dim>& replay, Index node, Index number) {
  NodeState& state = replay.nodes.states[node];
  state.upwind_cell = number;
  const Step expected = replay.update.step_across(replay.stencil.facet(number, node));
  const Step before{{0, replay.nodes.gradients[node], replay.nodes.sources[node], replay.nodes.sides[node]}};
  std::vector<Index> left{node};
  std::vector<Index> stepped;
  std::vector<double> values;
  step_in_batches(replay.update, left, stepped, values);
  BOOST_REQUIRE(stepped.size() + left.size() == 1);
  if (stepped.empty()) return false;

  BOOST_REQUIRE(!expected.is_constrained);
  BOOST_REQUIRE(!expected.has_rival);
  BOOST_REQUIRE_SMALL(values[0] - expected.arrival.u, 1e-12 * expected.length);
  BOOST_REQUIRE_SMALL(distance(replay.nodes.gradients[node], expected.arrival.gradient), 1e-10);
  BOOST_REQUIRE(replay.nodes.sources[node] == expected.arrival.source);
  BOOST_REQUIRE(replay.nodes.sides[node] == expected.arrival.side);
  BOOST_REQUIRE(state.support == expected.support);
  replay.update.note_arrival(node, before);
  return true;
}

template <int Dim>
void check_batched_steps(const Mesh& mesh) {
  std::vector<double> stepped;
  stepped.reserve(mesh.cell_count());
  for (Index cell = 0; cell < mesh.cell_count(); ++cell) stepped.push_back(6 + centroid(mesh, cell)[1]);
  const Field layers = [](const Point& p) { return p[1] < -0.5 ? 2 : 1; };
  for (const Field& speed : {Field(1.0), Field(wavy_speed), Field::per_cell(stepped), layers}) {
    for (const Scheme scheme : marching_schemes) {
      Replay<Dim> replay(mesh, {.speed = speed}, {point_source({0.7, 0.3}), point_source({-0.8, -0.7}, 0.2)},
                         {.scheme = scheme});
      Index batched = 0;
      for (Index node = 0; node < mesh.node_count(); ++node) {
        for (const Index number : replay.stencil.cells_at(node))
          batched += check_batched_step(replay, node, number) ? 1 : 0;
      }
      BOOST_TEST(batched > mesh.node_count() / 3);
    }
  }
}

Solution solve_on_threads(int threads, const Mesh& mesh, const Medium& medium, Scheme scheme) {
  const tbb::global_control allowed(tbb::global_control::max_allowed_parallelism, threads);
  const Mesh unshared({mesh.points().begin(), mesh.points().end()}, {mesh.cells().begin(), mesh.cells().end()},
                      mesh.dimension());
  return tbb::task_arena(threads).execute(
      [&] { return solve(unshared, medium, scattered_sources(12), {.scheme = scheme}); });
}

}  // namespace

BOOST_AUTO_TEST_SUITE(buckets)

BOOST_AUTO_TEST_CASE(first_order_satisfies_its_equation_at_every_node) {
  const Fibres fibres{
      {[](const Point& p) { return std::cos(p[0]); }, [](const Point& p) { return std::sin(p[0]); }, 0.0}, 4.0};
  std::mt19937 random(4);
  for (const Mesh& mesh : {rough_box({{-1, -1}, {1, 1}}, 0.014), grid({{-1, -1}, {1, 1}}, {140, 140}),
                           rough_box({{-1, -1, -1}, {1, 1, 1}}, 0.125)}) {
    std::vector<double> f(mesh.cell_count());
    for (double& value : f) value = std::pow(10, std::uniform_real_distribution<double>(-1, 1)(random));
    for (const Medium& medium :
         {Medium{}, Medium{.speed = wavy_speed}, Medium{.f = Field::per_cell(f)}, Medium{.anisotropy = fibres}}) {
      (mesh.dimension() == 2 ? check_first_order_equations<2> : check_first_order_equations<3>)(mesh, medium);
    }
  }
}

BOOST_AUTO_TEST_CASE(a_batch_gathers_the_same_data_as_a_single_step) {
  const auto in_notch = [](const Point& p) { return p[0] > 0.2 && std::abs(p[1]) < 0.1; };
  check_batched_steps<2>(jittered(grid_less({{-1, -1}, {1, 1}}, 60, 60, in_notch), 0.2, 1));
  check_batched_steps<3>(rough_box({{-1, -1, -0.3}, {1, 1, 0.3}}, 0.1));
}

BOOST_AUTO_TEST_CASE(cones_from_many_sources_are_exact_between_their_ridges) {
  const Mesh mesh = rough_box({{-1, -1}, {1, 1}}, 0.008);
  const std::vector<Source> sources = scattered_sources(6);
  const Solution solution = solve(mesh, {}, sources);
  for (Index node = 0; node < mesh.node_count(); ++node) {
    std::vector<std::pair<double, Index>> arrivals;
    arrivals.reserve(sources.size());
    for (Index i = 0; i < std::ssize(sources); ++i) {
      arrivals.emplace_back(*sources[i].g.constant() + distance(mesh.point(node), std::get<Point>(sources[i].shape)),
                            i);
    }
    std::ranges::sort(arrivals);
    const bool on_ridge = arrivals[1].first - arrivals[0].first < 0.05;
    BOOST_REQUIRE_SMALL(solution.u[node] - arrivals[0].first, on_ridge ? 1e-3 : 1e-6);
    BOOST_REQUIRE(on_ridge || solution.source[node] == arrivals[0].second);
  }
}

BOOST_AUTO_TEST_CASE(any_number_of_threads_gives_the_same_bits, *boost::unit_test::label("threads")) {
  const Medium fibres{.anisotropy = Fibres{{wavy_speed, 1.0, 0.0}, 2.0}};
  const Mesh plane = rough_box({{-1, -1}, {1, 1}}, 0.009);
  const Mesh solid = grid({{-1, -1, -1}, {1, 1, 1}}, {28, 28, 28});
  for (const auto& [mesh, medium, scheme] :
       {std::tuple(plane, Medium{.speed = wavy_speed}, Scheme::second_order),
        std::tuple(plane, fibres, Scheme::second_order), std::tuple(solid, fibres, Scheme::first_order)}) {
    const Solution alone = solve_on_threads(1, mesh, medium, scheme);
    const Solution shared = solve_on_threads(3, mesh, medium, scheme);
    BOOST_TEST((alone.u == shared.u && alone.gradient == shared.gradient && alone.source == shared.source));
    BOOST_TEST((alone.error_estimate() == shared.error_estimate()));
  }
}

BOOST_AUTO_TEST_CASE(threads_may_share_one_solver, *boost::unit_test::label("threads")) {
  const Medium turning{.anisotropy = Fibres{{wavy_speed, 1.0, 0.0}, 6.0}};
  for (const auto& [medium, scheme] :
       {std::pair(Medium{.speed = wavy_speed}, Scheme::second_order), std::pair(turning, Scheme::second_order),
        std::pair(Medium{}, Scheme::festa_falcone)}) {
    const Solver solver(rough_box({{-1, -1}, {1, 1}}, 0.05), medium, {.scheme = scheme});
    const auto arrival = [&] { return *solver.solve(scattered_sources(2)).at({0.3, 0.4}); };
    std::future<double> other = std::async(std::launch::async, arrival);
    const double own = arrival();
    BOOST_TEST(own == other.get());
  }
}

BOOST_AUTO_TEST_CASE(a_stopped_front_has_the_values_of_a_whole_one) {
  const Mesh mesh = rough_box({{-1, -1}, {1, 1}}, 0.01);
  const Medium medium{.speed = wavy_speed};
  const std::vector sources{point_source({0.11, 0.23})};
  for (const Scheme scheme : marching_schemes) {
    const Solver solver(mesh, medium, {.scheme = scheme});
    const Solution whole = solver.solve(sources);
    const Solution early = solver.solve_until(sources, {{0.5, 0.5}, {-0.3, 0.1}});
    BOOST_TEST(early.unreached() > mesh.node_count() / 2);
    for (const Point& point : {Point{0.5, 0.5}, Point{-0.3, 0.1}}) BOOST_TEST(*early.at(point) == *whole.at(point));

    const Solution limited = solve(mesh, medium, sources, {.scheme = scheme, .max_value = 0.3});
    for (Index node = 0; node < mesh.node_count(); ++node) {
      BOOST_REQUIRE(limited.u[node] == (whole.u[node] > 0.3 ? infinity : whole.u[node]));
    }
  }
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace eikomesh::testing
