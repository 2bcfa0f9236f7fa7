#include <Eigen/Geometry>
#include <boost/test/unit_test.hpp>
#include <cmath>

#include "eikomesh/solver/solver.h"
#include "eikomesh/support/vectors.h"
#include "support/errors.h"
#include "support/grids.h"

namespace eikomesh::testing {

namespace {

/// A square in the plane of the first two columns of `frame`.
Mesh sheet(const Mat<3>& frame) {
  const Mesh flat = grid({{0, 0}, {1, 1}}, {8, 8});
  std::vector<Point> points;
  for (const Point& point : flat.points()) points.push_back(to_point(frame * to_vec(point)));
  return {points, {flat.cells().begin(), flat.cells().end()}, 2};
}

FieldMatrix rows_of(const Mat<3>& m) {
  return {{m(0, 0), m(0, 1), m(0, 2)}, {m(1, 0), m(1, 1), m(1, 2)}, {m(2, 0), m(2, 1), m(2, 2)}};
}

Warnings warnings_on_sheet(const Medium& medium) {
  return solve(sheet(Mat<3>::Identity()), medium, {point_source({0, 0, 0})}).warnings;
}

}  // namespace

BOOST_AUTO_TEST_SUITE(on_surface)

BOOST_AUTO_TEST_CASE(each_meaning_gives_its_own_time_for_fibres_sigma_and_tensor) {
  const Vec<3> fibre = Vec<3>(1, 0.4, 0.8).normalized();
  const Mat<3> sigma = Mat<3>::Identity() + 2 * fibre * fibre.transpose();
  const Mat<3> b = sigma * sigma;
  const Mat<3> slanted = Eigen::AngleAxisd(0.7, Eigen::Vector3d(1, 2, 2) / 3).toRotationMatrix();
  for (const Mat<3>& frame : {Mat<3>(Mat<3>::Identity()), slanted}) {
    const Vec<2> step(1, 0.5);
    const Mat<3, 2> plane = frame.leftCols<2>();
    const double projected = std::sqrt(step.dot((plane.transpose() * b * plane).inverse() * step));
    const double restricted = (sigma.inverse() * plane * step).norm();
    BOOST_TEST(restricted > 1.1 * projected);
    for (Medium medium : {Medium{.anisotropy = Fibres{{1.0, 0.4, 0.8}, 3.0, 1.0}},
                          Medium{.anisotropy = Sigma{rows_of(sigma)}}, Medium{.anisotropy = Tensor{rows_of(b)}}}) {
      const auto check = [&](std::optional<OnSurface> meaning, double exact) {
        medium.on_surface = meaning;
        const Solution solution = solve(sheet(frame), medium, {point_source({0, 0, 0})});
        BOOST_CHECK_CLOSE(solution.at(to_point(plane * step)).value(), exact, 0.1);
        BOOST_TEST(solution.warnings.size() == (meaning ? 0 : 1));
      };
      check(std::nullopt, projected);
      check(OnSurface::projected, projected);
      check(OnSurface::restricted, restricted);
    }
  }
}

BOOST_AUTO_TEST_CASE(the_warning_states_the_change_and_spares_a_slight_one) {
  // 1 / sqrt(0.5 / 9 + 0.5) is 60% of sqrt(5).
  BOOST_TEST(warnings_on_sheet({.anisotropy = Fibres{{1.0, 0.0, 1.0}, 3.0, 1.0}}).at(0).find("40% slower") !=
             std::string::npos);
  BOOST_TEST(warnings_on_sheet({.anisotropy = Fibres{{1.0, 0.0, 0.05}, 3.0, 1.0}}).empty());
  BOOST_TEST(warnings_on_sheet({.anisotropy = Fibres{{0.0, 0.0, 1.0}, 3.0, 1.0}}).empty());
}

BOOST_AUTO_TEST_CASE(a_tangent_tensor_with_no_speed_across_the_sheet_means_the_same_either_way) {
  const Mat<3> frame = Eigen::AngleAxisd(0.7, Eigen::Vector3d(1, 2, 2) / 3).toRotationMatrix();
  const Mat<3> b = (frame * Vec<3>(4, 1, 0).asDiagonal() * frame.transpose()).cast<float>().cast<double>();
  for (const std::optional<OnSurface> meaning : {std::optional<OnSurface>(), std::optional(OnSurface::restricted)}) {
    const Solution solution =
        solve(sheet(frame), {.anisotropy = Tensor{rows_of(b)}, .on_surface = meaning}, {point_source({0, 0, 0})});
    BOOST_CHECK_CLOSE(solution.at(to_point(frame * Vec<3>(1, 1, 0))).value(), std::sqrt(1.25), 0.1);
    BOOST_TEST(solution.warnings.empty());
  }
}

BOOST_AUTO_TEST_CASE(it_is_refused_in_a_volume) {
  CHECK_REFUSED("only to triangles",
                Solver(grid({{0, 0, 0}, {1, 1, 1}}, {2, 2, 2}), {.on_surface = OnSurface::restricted}));
  CHECK_REFUSED("use project or restrict", on_surface_from_name("clip"));
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace eikomesh::testing
