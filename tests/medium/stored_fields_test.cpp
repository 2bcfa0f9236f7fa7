// Fields that are stored on cells, nodes or pixels, and read between them.

#include <Eigen/Eigenvalues>
#include <boost/test/unit_test.hpp>
#include <cmath>
#include <random>

#include "eikomesh/medium/coefficients.h"
#include "eikomesh/mesh/cut.h"
#include "eikomesh/mesh/geometry.h"
#include "eikomesh/mesh/subdivide.h"
#include "support/errors.h"
#include "support/grids.h"

namespace eikomesh::testing {

namespace {

Mesh rough_square(int cells = 8) { return jittered(grid({{0, 0}, {1, 1}}, {cells, cells}), 0.2, 5); }

Mesh rough_cube() { return jittered(grid({{0, 0, 0}, {1, 1, 1}}, {4, 4, 4}), 0.2, 5); }

Mesh mapped(const Mesh& mesh, const std::function<Point(const Point&)>& map) {
  std::vector<Point> points;
  for (const Point& point : mesh.points()) points.push_back(map(point));
  return {points, {mesh.cells().begin(), mesh.cells().end()}, mesh.dimension()};
}

std::vector<double> at_centroids(const Mesh& mesh, const Field& field) {
  std::vector<double> values(mesh.cell_count());
  for (Index cell = 0; cell < mesh.cell_count(); ++cell) values[cell] = field(centroid(mesh, cell));
  return values;
}

Field recovered(const Mesh& mesh, const Field& field) { return Field::interpolated(mesh, {at_centroids(mesh, field)}); }

/// S beside each corner of each cell, and at a point well inside it.
struct Probes {
  Probes(const Mesh& mesh, const Medium& medium) {
    for (Index cell = 0; cell < mesh.cell_count(); ++cell) {
      for (const Index node : mesh.cell(cell)) points.push_back(between(mesh.point(node), centroid(mesh, cell), 1e-6));
      points.push_back(between(mesh.point(mesh.cell(cell)[0]), centroid(mesh, cell), 0.7));
      cells.resize(points.size(), cell);
    }
    Coefficients coefficients(mesh, medium);
    velocities = Velocities(coefficients.is_isotropic());
    coefficients.evaluate(cells, points, false, velocities);
  }

  std::vector<Index> cells;
  std::vector<Point> points;
  Velocities velocities;
};

double largest_gap(const Mesh& mesh, const Medium& one, const Medium& other) {
  const Velocities a = Probes(mesh, one).velocities;
  const Velocities b = Probes(mesh, other).velocities;
  double gap = 0;
  for (Index i = 0; i < a.size(); ++i) {
    BOOST_REQUIRE(a.matrix(i).allFinite());
    gap = std::max(gap, (a.matrix(i) - b.matrix(i)).cwiseAbs().maxCoeff());
  }
  return gap;
}

double ramp(const Point& p) { return 2 + p[0] - 0.7 * p[1] + 0.4 * p[2]; }

double turn(const Point& p) { return 3 * p[0] + p[1] * p[1]; }
double fibre_x(const Point& p) { return std::cos(turn(p)); }
double fibre_y(const Point& p) { return std::sin(turn(p)); }

/// With the same signs for each list of one length. Seed 0 leaves them as they are.
std::vector<double> with_random_signs(std::vector<double> values, unsigned seed) {
  std::mt19937 random(seed);
  for (double& value : values) value *= seed != 0 && random() % 2 == 0 ? -1 : 1;
  return values;
}

Medium fibres_of(const Field& x, const Field& y, double along = 3) {
  return {.anisotropy = Fibres{{x, y}, along, 1.0}};
}

Medium fibres_on_cells(const Mesh& mesh, unsigned seed) {
  const auto stored = [&](const Field& f) {
    return Field::interpolated(mesh, {with_random_signs(at_centroids(mesh, f), seed)});
  };
  return fibres_of(stored(fibre_x), stored(fibre_y));
}

}  // namespace

BOOST_AUTO_TEST_SUITE(stored_fields)

BOOST_AUTO_TEST_CASE(a_linear_field_is_recovered_exactly_up_to_the_walls) {
  const Mesh stretched = mapped(rough_square(), [](const Point& p) { return Point{p[0], 1e-4 * p[1]}; });
  const Mesh slanted = mapped(rough_square(), [](const Point& p) { return Point{p[0], p[1], 0.5 * p[0] - p[1]}; });
  for (const Mesh& mesh : {rough_square(), rough_cube(), grid({{0, 0}, {1, 0.1}}, {10, 1}), stretched, slanted}) {
    BOOST_TEST(largest_gap(mesh, {.f = recovered(mesh, ramp)}, {.f = ramp}) < 1e-9);
    BOOST_TEST(largest_gap(mesh, {.speed = recovered(mesh, ramp)}, {.speed = ramp}) < 1e-9);
    const std::vector<double> at_nodes = recovered(mesh, ramp).at_nodes(mesh);
    for (Index node = 0; node < mesh.node_count(); ++node)
      BOOST_CHECK_CLOSE(at_nodes[node], ramp(mesh.point(node)), 1e-7);
  }
}

BOOST_AUTO_TEST_CASE(so_is_a_linear_tensor_or_sigma) {
  const Mesh mesh = rough_square();
  const Field shear = [](const Point& p) { return p[0] - 0.5; };
  const FieldMatrix exact{{ramp, shear}, {shear, 2.0}};
  const FieldMatrix stored{{recovered(mesh, ramp), recovered(mesh, shear)}, {recovered(mesh, shear), 2.0}};
  BOOST_TEST(largest_gap(mesh, {.anisotropy = Tensor{stored}}, {.anisotropy = Tensor{exact}}) < 1e-9);
  BOOST_TEST(largest_gap(mesh, {.anisotropy = Sigma{stored}}, {.anisotropy = Sigma{exact}}) < 1e-9);
}

BOOST_AUTO_TEST_CASE(jumps_between_regions_parts_and_across_interfaces_are_kept) {
  const Mesh mesh = grid({{0, 0}, {1, 1}}, {8, 8});
  const Field speed = [](const Point& p) { return p[0] < 0.5 ? ramp(p) : 9 - p[1]; };
  const std::vector<double> values = at_centroids(mesh, speed);
  const std::vector<double> right = at_centroids(mesh, [](const Point& p) { return p[0] > 0.5; });
  const std::vector<int> sides(right.begin(), right.end());
  const Mesh with_interface =
      mesh.with_labels({.interface_facets = facets_on(mesh, [](const Point& p) { return p[0] - 0.5; })});
  for (const Mesh& labelled : {mesh.with_labels({.regions = sides}), with_interface}) {
    BOOST_TEST(largest_gap(labelled, {.speed = Field::interpolated(labelled, {values})}, {.speed = speed}) < 1e-9);
  }
  BOOST_TEST(largest_gap(mesh, {.speed = Field::interpolated(mesh, {values, sides})}, {.speed = speed}) < 1e-9);

  const Mesh finer = subdivide(with_interface.with_labels(
      {.interface_facets = with_interface.labels().interface_facets, .cell_arrays = {{"speed", 1, values}}}));
  BOOST_TEST(largest_gap(finer, {.speed = Field::interpolated(finer, {finer.labels().cell_arrays[0].values})},
                         {.speed = speed}) < 1e-9);
}

BOOST_AUTO_TEST_CASE(values_that_subdividing_repeated_are_recovered_where_they_were_given) {
  for (const Mesh& coarse : {rough_square(), rough_cube()}) {
    const Mesh mesh = subdivide(subdivide(coarse.with_labels({.cell_arrays = {{"f", 1, at_centroids(coarse, ramp)}}})));
    BOOST_TEST(largest_gap(mesh, {.f = Field::interpolated(mesh, {mesh.labels().cell_arrays[0].values})}, {.f = ramp}) <
               1e-9);
  }
}

BOOST_AUTO_TEST_CASE(obstacles_stay_and_noise_does_not_overshoot) {
  const Mesh mesh = grid({{0, 0}, {1, 1}}, {8, 8});
  const Field speed = [](const Point& p) { return p[0] > 0.5 && p[1] > 0.5 ? 0 : ramp(p); };
  const Field slowness = [](const Point& p) { return p[0] > 0.5 && p[1] > 0.5 ? infinity : ramp(p); };
  BOOST_TEST(largest_gap(mesh, {.speed = recovered(mesh, speed)}, {.speed = speed}) < 1e-9);
  BOOST_TEST(largest_gap(mesh, {.f = recovered(mesh, slowness)}, {.f = slowness}) < 1e-9);

  std::mt19937 random(1);
  for (const Mesh& rough : {rough_square(20), rough_cube()}) {
    const Velocities noisy =
        Probes(rough, {.f = recovered(rough, [&](const Point&) { return random() % 2 == 0 ? 1 : 100; })}).velocities;
    BOOST_TEST(std::ranges::max(noisy.speeds()) <= 1 + 1e-9);
    BOOST_TEST(std::ranges::min(noisy.speeds()) >= 0.01 - 1e-9);
  }
}

BOOST_AUTO_TEST_CASE(fibres_on_cells_are_recovered_to_second_order_whatever_their_signs) {
  std::vector<double> gaps;
  for (const Mesh& mesh : {rough_square(10), rough_square(40)}) {
    BOOST_TEST(largest_gap(mesh, fibres_on_cells(mesh, 1), fibres_on_cells(mesh, 0)) < 1e-12);
    gaps.push_back(largest_gap(mesh, fibres_on_cells(mesh, 2), fibres_of(fibre_x, fibre_y)));
  }
  BOOST_TEST(std::log2(gaps[0] / gaps[1]) / 2 > 1.7);
}

BOOST_AUTO_TEST_CASE(a_turning_tensor_keeps_its_speeds) {
  const Mesh mesh = mapped(rough_cube(), [](const Point& p) { return between({}, p, 0.3); });
  const auto entry = [&](int row, int column) {
    return recovered(mesh, [=](const Point& p) {
      const Vec<3> fibre(fibre_x(p), fibre_y(p), 0);
      return 899 * fibre[row] * fibre[column] + (row != column ? 0 : row == 2 ? 4 : 1);
    });
  };
  const FieldMatrix rows{{entry(0, 0), entry(0, 1), 0.0}, {entry(1, 0), entry(1, 1), 0.0}, {0.0, 0.0, entry(2, 2)}};
  const Probes probes(mesh, {.anisotropy = Tensor{rows}});
  for (Index i = 0; i < probes.velocities.size(); ++i) {
    const Eigen::SelfAdjointEigenSolver<Eigen::Matrix3d> eigen(probes.velocities.matrix(i));
    BOOST_TEST((eigen.eigenvalues() - Eigen::Vector3d(1, 2, 30)).norm() < 1e-9);
    const Eigen::Vector3d fibre(fibre_x(probes.points[i]), fibre_y(probes.points[i]), 0);
    BOOST_TEST(std::abs(eigen.eigenvectors().col(2).dot(fibre)) > std::cos(0.05));
    BOOST_TEST(std::abs(eigen.eigenvectors()(2, 1)) > 0.999);
  }
}

BOOST_AUTO_TEST_CASE(the_signs_of_fibres_on_nodes_change_nothing_through_subdividing) {
  // The second pair of components gives fibres at right angles, which have two bisectors.
  const Field left = [](const Point& p) { return p[0] < 0.5; };
  const Field right = [](const Point& p) { return p[0] >= 0.5; };
  for (const auto& [x, y] : {std::pair<Field, Field>(fibre_x, fibre_y), std::pair(left, right)}) {
    const Mesh coarse = rough_square(3);
    const auto finer = [&, x = x, y = y](unsigned seed) {
      Mesh mesh = coarse.with_labels({.point_arrays = {{"x", 1, with_random_signs(x.at_nodes(coarse), seed)},
                                                       {"y", 1, with_random_signs(y.at_nodes(coarse), seed)}}});
      return subdivide(subdivide(mesh, {"x", "y"}), {"x", "y"});
    };
    const auto medium = [&](unsigned seed) {
      const std::vector<DataArray> arrays = finer(seed).labels().point_arrays;
      return fibres_of(Field::per_node(arrays[0].values), Field::per_node(arrays[1].values));
    };
    BOOST_TEST(largest_gap(finer(0), medium(3), medium(0)) < 1e-12);
  }
  CHECK_REFUSED("no point array 'fibre'", subdivide(rough_square(), {"fibre"}));
}

BOOST_AUTO_TEST_CASE(fibres_that_were_subdivided_as_arrows_can_be_put_right) {
  for (const Mesh& coarse : {rough_square(3), rough_cube()}) {
    std::mt19937 random(6);
    DataArray fibres{"fibre", 3, std::vector<double>(coarse.points().size() * 3)};
    for (double& value : fibres.values) value = std::normal_distribution<double>()(random);
    const Mesh mesh = coarse.with_labels({.point_arrays = {fibres}});
    const Mesh arrows = subdivide(subdivide(mesh));
    const Mesh lines = subdivide(subdivide(mesh, {"fibre"}), {"fibre"});
    BOOST_CHECK(carried_as_lines(arrows, arrows.labels().point_arrays[0], 2).values ==
                lines.labels().point_arrays[0].values);
  }
}

BOOST_AUTO_TEST_CASE(the_signs_of_fibres_in_interpolated_pixels_change_nothing) {
  const auto pixels = [](const Field& component, unsigned seed) {
    std::vector<double> values(900);
    for (int i = 0; i < 900; ++i) values[i] = component({(i % 30 - 0.5) / 28, (std::floor(i / 30.0) - 0.5) / 28});
    return Raster{{30, 30, 1}, with_random_signs(values, seed), {{-1 / 28.0, -1 / 28.0}, {29 / 28.0, 29 / 28.0}}, true};
  };
  const auto medium = [&](unsigned seed) { return fibres_of(pixels(fibre_x, seed), pixels(fibre_y, seed)); };
  BOOST_TEST(largest_gap(rough_square(), medium(4), medium(0)) < 1e-12);
  BOOST_TEST(largest_gap(rough_square(), medium(4), fibres_of(fibre_x, fibre_y)) < 2e-3);
}

BOOST_AUTO_TEST_CASE(bad_samples_are_refused) {
  const Mesh mesh = rough_square();
  CHECK_REFUSED("has 2 values", Field::interpolated(mesh, {{1, 2}}));
  CHECK_REFUSED("parts for 1", Field::interpolated(mesh, {at_centroids(mesh, 1.0), {1}}));
  const Field one_bad = recovered(mesh, [&](const Point& p) { return p == centroid(mesh, 40) ? -0.1 : 1; });
  CHECK_REFUSED("f is -0.1", Probes(mesh, {.f = one_bad}));
  CHECK_REFUSED("negative eigenvalue", Probes(mesh, {.anisotropy = Tensor{{{one_bad, 0.0}, {0.0, 1.0}}}}));
  const Field one_zero = recovered(mesh, [&](const Point& p) { return p != centroid(mesh, 40); });
  CHECK_REFUSED("fibres have no direction", Probes(mesh, fibres_of(one_zero, 0.0)));
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace eikomesh::testing
