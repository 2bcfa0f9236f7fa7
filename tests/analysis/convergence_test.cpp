#include "eikomesh/analysis/convergence.h"

#include <boost/test/unit_test.hpp>
#include <cmath>

using namespace eikomesh;

BOOST_AUTO_TEST_SUITE(convergence)

BOOST_AUTO_TEST_CASE(the_order_of_a_power_law_is_its_exponent) {
  const std::vector<double> sizes{0.3, 0.1, 0.07, 0.01};
  std::vector<double> errors(sizes.size());
  for (std::size_t i = 0; i < sizes.size(); ++i) errors[i] = 5 * std::pow(sizes[i], 1.5);
  BOOST_CHECK_CLOSE(observed_order(sizes, errors), 1.5, 1e-10);
}

BOOST_AUTO_TEST_CASE(there_is_no_order_without_two_sizes_and_positive_errors) {
  BOOST_CHECK(std::isnan(observed_order({}, {})));
  BOOST_CHECK(std::isnan(observed_order(std::vector{0.1}, std::vector{1.0})));
  BOOST_CHECK(std::isnan(observed_order(std::vector{0.1, 0.1, 0.1}, std::vector{1.0, 2.0, 3.0})));
  BOOST_CHECK(std::isnan(observed_order(std::vector{0.2, 0.1}, std::vector{1.0, 0.0})));
}

BOOST_AUTO_TEST_SUITE_END()
