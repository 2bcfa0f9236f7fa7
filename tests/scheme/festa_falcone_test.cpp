#include "eikomesh/scheme/festa_falcone.h"

#include <boost/test/unit_test.hpp>
#include <numbers>
#include <random>

namespace eikomesh::testing {
namespace {

BOOST_AUTO_TEST_SUITE(festa_falcone)

BOOST_AUTO_TEST_CASE(the_kruzkov_transform_is_the_papers) {
  BOOST_CHECK_SMALL(Kruzkov{}.v_of(std::numbers::ln2) - 0.5, 1e-16);
  const Kruzkov shifted{.offset = -3.1, .scale = 0.7};
  BOOST_CHECK_SMALL(shifted.u_of(shifted.v_of(41.3)) - 41.3, 1e-13);
}

BOOST_AUTO_TEST_CASE(solving_out_the_own_weight_gives_the_fixed_point_of_the_map) {
  const double own = solved_for_own_weight(0.3 * 0.8, 0.3, 0.05);
  BOOST_CHECK_SMALL(mapped_value(0.7 * own + 0.3 * 0.8, 0.05) - own, 1e-15);
}

BOOST_AUTO_TEST_CASE(no_control_finds_a_higher_foot) {
  constexpr int parts = 80;
  std::mt19937 random(8);
  std::uniform_real_distribution<double> number(-1.5, 1.5);
  for (int trial = 0; trial < 200; ++trial) {
    Corners<3> corners;
    Scalars<3> values;
    for (int k = 0; k < 3; ++k) {
      corners[k].setZero();
      for (int axis = 0; axis < 2; ++axis) corners[k][axis] = number(random);
      values[k] = number(random);
    }
    const SimplexOptimum<3> best = highest_in_ball(corners, values, -infinity);
    if (best.value > -infinity) {
      BOOST_REQUIRE(are_barycentric(best.weights) && blend(corners, best.weights).norm() < 1 + 1e-12);
      BOOST_REQUIRE_SMALL(best.value - blend(values, best.weights), 1e-14);
    }
    for (int i = 0; i <= parts; ++i) {
      for (int j = 0; i + j <= parts; ++j) {
        const Scalars<3> weights{1.0 * i / parts, 1.0 * j / parts, 1 - 1.0 * (i + j) / parts};
        if (blend(corners, weights).norm() < 1 && blend(values, weights) > best.value + 1e-12)
          BOOST_FAIL("a sampled foot is higher");
      }
    }
  }
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace
}  // namespace eikomesh::testing
