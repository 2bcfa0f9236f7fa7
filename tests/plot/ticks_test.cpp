#include "eikomesh/plot/ticks.h"

#include <algorithm>
#include <boost/test/unit_test.hpp>
#include <cmath>
#include <random>
#include <set>

namespace eikomesh::plot {
namespace {

std::string axis_text(const Range& range) {
  const Ticks ticks = ticks_at(range, round_step(range.length(), 5), "x");
  std::string text = ticks.title + ":";
  for (const Tick& tick : ticks.marks) text += " " + tick.label;
  return text;
}

}  // namespace

BOOST_AUTO_TEST_SUITE(plot_ticks)

BOOST_AUTO_TEST_CASE(labels_are_round_and_short) {
  BOOST_TEST(axis_text({-1.03, 1.03}) == "x: −1.0 −0.5 0.0 0.5 1.0");
  BOOST_TEST(axis_text({0, 9410}) == "x: 0 2000 4000 6000 8000");
  BOOST_TEST(axis_text({5e6, 5e6 + 3000}) == "x: 5000000 5001000 5002000 5003000");
  BOOST_TEST(axis_text({5e6 - 0.0002, 5e6 + 0.0102}) == "x − 5000000: 0.000 0.005 0.010");
  BOOST_TEST(axis_text({-5e6, -5e6 + 2}) == "x + 5000000: 0.0 0.5 1.0 1.5 2.0");
  BOOST_TEST(axis_text({0, 3e-6}) == "x / 10⁻⁶: 0 1 2 3");
  BOOST_TEST(axis_text({0, 1e9}) == "x / 10⁹: 0.0 0.2 0.4 0.6 0.8 1.0");
}

BOOST_AUTO_TEST_CASE(any_range_gets_distinct_labels_and_covering_levels) {
  std::mt19937 random(1);
  std::uniform_real_distribution<double> uniform(-1, 1);
  for (int trial = 0; trial < 2000; ++trial) {
    const double length = std::pow(10.0, 20 * uniform(random));
    const double low = length * uniform(random) * std::pow(10.0, 10 * uniform(random));
    const Range range{low, low + length};
    const Ticks ticks = ticks_at(range, round_step(length, 5), "x");
    std::set<std::string> labels;
    for (const Tick& tick : ticks.marks) {
      const auto digits = std::ranges::count_if(tick.label, [](char c) { return c >= '0' && c <= '9'; });
      if (digits <= 9 && std::abs(range.fraction(tick.value) - 0.5) < 0.501) labels.insert(tick.label);
    }
    BOOST_REQUIRE_MESSAGE(labels.size() == ticks.marks.size() && labels.size() >= 2 && labels.size() <= 6,
                          axis_text(range));

    const Levels levels(range);
    BOOST_REQUIRE(levels.bands >= 10 && levels.bands <= 26);
    BOOST_REQUIRE(range.fraction(levels.range().low) < 1e-5 && range.fraction(levels.range().high) > 1 - 1e-5);
  }
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace eikomesh::plot
