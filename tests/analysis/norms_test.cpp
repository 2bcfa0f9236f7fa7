#include "eikomesh/analysis/norms.h"

#include <boost/test/unit_test.hpp>
#include <cmath>

#include "eikomesh/medium/field.h"
#include "support/errors.h"
#include "support/grids.h"

using namespace eikomesh;

BOOST_AUTO_TEST_SUITE(norms)

BOOST_AUTO_TEST_CASE(l1_integrates_a_linear_error_exactly_on_an_irregular_mesh) {
  for (const int layers : {0, 3}) {
    const Box box{{0, 0, 0}, {2, 3, layers > 0 ? 1.0 : 0.0}};
    const Mesh mesh = jittered(testing::grid(box, {4, 5, layers}), 0.2, 1);
    const std::vector<double> error = Field([](const Point& p) { return -p[0] - p[1]; }).at_nodes(mesh);
    const ErrorNorms norms = error_norms(mesh, error, std::vector<double>(error.size()));
    BOOST_CHECK_CLOSE(norms.l1, 6 * 2.5, 1e-10);
    BOOST_CHECK_CLOSE(norms.linf, 5, 1e-10);
    BOOST_CHECK_EQUAL(mesh.point(norms.worst_node)[1], 3);
  }
}

BOOST_AUTO_TEST_CASE(nodes_that_cannot_be_compared_are_counted) {
  const Mesh mesh({{0, 0}, {1, 0}, {1, 1}, {0, 1}, {2, 0}, {9, 9}}, {0, 1, 2, 0, 2, 3, 1, 4, 2}, 2);
  const std::vector<double> computed{1, infinity, infinity, 3, 1, infinity};
  const std::vector<double> exact{0, infinity, 2, 0, std::nan(""), 7};
  const ErrorNorms norms = error_norms(mesh, computed, exact);
  BOOST_CHECK_EQUAL(norms.mismatched, 2);
  BOOST_CHECK_EQUAL(norms.first_mismatch, 2);
  BOOST_CHECK_EQUAL(norms.linf, 3);
  BOOST_CHECK_EQUAL(norms.mean, 2);
}

BOOST_AUTO_TEST_CASE(nothing_to_compare_is_not_a_zero_error) {
  const Mesh mesh({{0, 0}, {1, 0}, {0, 1}}, {0, 1, 2}, 2);
  const ErrorNorms norms = error_norms(mesh, std::vector(3, infinity), std::vector(3, 1.0));
  BOOST_CHECK(std::isnan(norms.l1) && std::isnan(norms.linf) && std::isnan(norms.mean));
  CHECK_REFUSED("3 nodes", error_norms(mesh, std::vector(2, 1.0), std::vector(3, 1.0)));
}

BOOST_AUTO_TEST_SUITE_END()
