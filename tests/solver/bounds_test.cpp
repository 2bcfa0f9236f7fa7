// Bounds that any answer must keep, in seeded random media. Each family has a greatest speed of 5, and much of it.

#include <random>

#include "eikomesh/analysis/path.h"
#include "eikomesh/mesh/subdivide.h"
#include "solver/cases.h"

namespace eikomesh::testing {

namespace {

constexpr double top_speed = 5;

enum class Family { walls, pixels, smoothed_pixels, cells, nodal_speed, nodal_f, layers, surface };
constexpr std::array families{Family::walls,       Family::pixels,  Family::smoothed_pixels, Family::cells,
                              Family::nodal_speed, Family::nodal_f, Family::layers,          Family::surface};

/// A random problem on the unit square or cube, which can be stated on a subdivided mesh too.
class Trial {
 public:
  Trial(Family family, int dimension, unsigned seed)
      : family_(family),
        random_(seed),
        slow_(std::array{1.0, 4.0, 4.85}[seed % 3]),
        mesh_(make_mesh(dimension, seed)) {}

  const Mesh& mesh() const { return mesh_; }
  const Point& source() const { return source_; }

  Solution solve_on(const Mesh& mesh, Scheme scheme) const {
    return solve(mesh, medium_on(mesh), {point_source(source_)}, {.scheme = scheme});
  }

 private:
  double uniform() { return std::uniform_real_distribution<double>(0, 1)(random_); }

  std::vector<double> speeds(std::size_t count) {
    const double share = 0.4 * uniform();
    std::vector<double> values(count);
    for (double& value : values) value = uniform() < share ? slow_ : top_speed;
    return values;
  }

  Mesh make_mesh(int dimension, unsigned seed) {
    const int n = dimension == 3 ? 5 : seed % 2 == 0 ? 8 : 16;
    const int depth = dimension == 3 ? n : 1;
    const Box box{{0, 0, 0}, {1, 1, dimension == 3 ? 1.0 : 0.0}};
    pixels_ = {{n, n, depth}, speeds(n * n * depth), box, family_ == Family::smoothed_pixels};
    // Every other source is a hundredth of a cell from a line of the grid, and so from an interface or a wall.
    source_ = {uniform(), uniform(), dimension == 3 ? uniform() : 0};
    if (seed % 4 < 2) source_[1] = (std::floor(source_[1] * n) + 0.01) / n;
    GridOptions options{.alternate = seed % 8 < 4};
    for (int i = 0; family_ == Family::walls && i < n * n * depth; ++i) options.keep.push_back(uniform() > 0.12);
    const auto index = [&](int axis) { return static_cast<int>(source_[axis] * n); };
    if (family_ == Family::walls) options.keep[index(0) + n * (index(1) + n * index(2))] = true;
    for (int i = 0; family_ == Family::layers && i < n * n * depth; ++i)
      pixels_.values[i] = pixels_.values[i / n % n * n];
    const int split = family_ == Family::smoothed_pixels ? 2 * n : n;
    Mesh mesh = grid_mesh(grid_lines(box, {split, split, dimension == 3 ? split : 0}), options);
    if (family_ >= Family::cells && family_ != Family::layers) mesh = jittered(mesh, 0.2, seed);
    if (family_ == Family::surface) mesh = crumpled(mesh);
    std::vector<double> nodal = speeds(mesh.node_count());
    for (double& value : nodal) value = family_ == Family::nodal_f ? 1 / value : value;
    return mesh.with_labels({.point_arrays = {{"v", 1, nodal}}, .cell_arrays = {{"v", 1, speeds(mesh.cell_count())}}});
  }

  Mesh crumpled(const Mesh& flat) {
    std::vector<Point> points(flat.points().begin(), flat.points().end());
    for (Point& point : points) point[2] = 0.1 * std::max(std::sin(5 * point[0]) * std::cos(4 * point[1]), 0.0);
    Mesh mesh(points, {flat.cells().begin(), flat.cells().end()}, 2);
    source_ = centroid(mesh, static_cast<Index>(uniform() * mesh.cell_count()));
    return mesh;
  }

  Medium medium_on(const Mesh& mesh) const {
    const Field on_nodes = Field::per_node(mesh.labels().point_arrays[0].values);
    switch (family_) {
      case Family::walls:
        return {.speed = top_speed};
      case Family::cells:
        return {.speed = Field::per_cell(mesh.labels().cell_arrays[0].values)};
      case Family::nodal_speed:
      case Family::surface:
        return {.speed = on_nodes};
      case Family::nodal_f:
        return {.f = on_nodes};
      default:
        return {.speed = pixels_};
    }
  }

  Family family_;
  std::mt19937 random_;
  double slow_;
  Raster pixels_;
  Point source_{};
  Mesh mesh_;
};

template <typename Check>
void for_each_family(const Check& check) {
  for (const Family family : families) {
    for (const int dimension : {2, 3}) {
      if (family == Family::surface && dimension == 3) continue;
      BOOST_TEST_CONTEXT("family " << static_cast<int>(family) << " in " << dimension) check(family, dimension);
    }
  }
}

void check_straight_line_bound(const Mesh& mesh, const Solution& solution, const Point& source, double speed) {
  for (Index node = 0; node < mesh.node_count(); ++node) {
    BOOST_TEST_REQUIRE(solution.u[node] >= (1 - 1e-3) * distance(mesh.point(node), source) / speed);
  }
}

/// Fibres whose angle is a random wave, with a speed of `ratio` along them.
Medium random_fibres(std::mt19937& random, double ratio, int dimension) {
  std::uniform_real_distribution<double> draw(-1.5, 1.5);
  const std::array wave{draw(random), draw(random), draw(random), draw(random)};
  const auto angle = [=](const Point& p) {
    return wave[0] + std::sin(wave[1] * p[0] + wave[2] * p[1] + wave[3] * p[2]);
  };
  Fibres fibres{
      {[=](const Point& p) { return std::cos(angle(p)); }, [=](const Point& p) { return std::sin(angle(p)); }}, ratio};
  if (dimension == 3) fibres.direction.emplace_back(0.3);
  return {.anisotropy = fibres};
}

}  // namespace

BOOST_AUTO_TEST_SUITE(bounds)

BOOST_AUTO_TEST_CASE(no_node_beats_the_straight_line_at_the_greatest_speed) {
  for_each_family([](Family family, int dimension) {
    for (unsigned seed = 0; seed < (dimension == 2 ? 48 : 6); ++seed) {
      const Trial trial(family, dimension, seed);
      for (const Scheme scheme : marching_schemes) {
        BOOST_TEST_CONTEXT("seed " << seed << " " << scheme_name(scheme))
        check_straight_line_bound(trial.mesh(), trial.solve_on(trial.mesh(), scheme), trial.source(), top_speed);
      }
    }
  });
}

BOOST_AUTO_TEST_CASE(the_default_is_never_worse_than_first_order_on_average) {
  for_each_family([](Family family, int dimension) {
    std::array<double, 2> errors{};
    for (unsigned seed = 0; seed < (dimension == 2 ? 6 : 3); ++seed) {
      const Trial trial(family, dimension, seed);
      const Mesh finer = subdivide(trial.mesh());
      const Solution truth = trial.solve_on(dimension == 2 ? subdivide(finer) : finer, Scheme::second_order);
      for (std::size_t i = 0; i < errors.size(); ++i) {
        const Solution solution = trial.solve_on(trial.mesh(), marching_schemes[i]);
        for (Index node = 0; node < trial.mesh().node_count(); ++node) {
          if (std::max(truth.u[node], solution.u[node]) < infinity)
            errors[i] += std::abs(solution.u[node] - truth.u[node]);
        }
      }
    }
    BOOST_TEST(errors[1] <= errors[0]);
  });
}

BOOST_AUTO_TEST_CASE(turning_fibres_keep_all_three_bounds) {
  std::mt19937 random(1);
  std::uniform_real_distribution<double> place(-0.9, 0.9);
  for (const auto& [dimension, ratio] : {std::pair(2, 3.0), {2, 6.0}, {2, 10.0}, {2, 30.0}, {3, 3.0}, {3, 6.0}}) {
    const double depth = dimension - 2;
    const Mesh mesh = rough_box({{-1, -1, -depth}, {1, 1, depth}}, dimension == 2 ? 0.04 : 0.2);
    const Solver solver(mesh, random_fibres(random, ratio, dimension));
    const Point source{place(random), place(random), depth * place(random)};
    const Point receiver{place(random), place(random), depth * place(random)};
    BOOST_TEST_CONTEXT("ratio " << ratio << " in " << dimension) {
      const Solution forth = solver.solve({point_source(source)});
      check_straight_line_bound(mesh, forth, source, ratio);
      const double time = *forth.at(receiver);
      const double error = dimension == 2 ? 0.2 : 2;
      BOOST_CHECK_CLOSE(*solver.solve({point_source(receiver)}).at(source), time, error);
      BOOST_CHECK_CLOSE(trace_path(forth, receiver).cost(), time, 2);
    }
  }
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace eikomesh::testing
