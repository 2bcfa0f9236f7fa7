#include "eikomesh/problem/formula.h"

#include <boost/test/unit_test.hpp>
#include <cmath>
#include <locale>
#include <numbers>

#include "support/errors.h"

using namespace eikomesh;

namespace {

struct DecimalComma : std::numpunct<char> {
  char do_decimal_point() const override { return ','; }
  char do_thousands_sep() const override { return '.'; }
  std::string do_grouping() const override { return "\3"; }
};

}  // namespace

BOOST_AUTO_TEST_SUITE(formulas)

BOOST_AUTO_TEST_CASE(formulas_mean_what_they_mean_on_paper) {
  const Point at{2, 3, 5};
  const std::vector<std::pair<std::string, double>> cases{
      {"x + 10 * y + 100 * z", 532},
      {"-x^2", -4},
      {"x^y^x", 512},
      {"x^-1", 0.5},
      {"1 - x - y", -4},
      {"12 / x / y", 2},
      {"x * 3 * x", 12},
      {"1/2 + 1e-1 * x + .5 + 2.E+1", 21.2},
      {"log(x) - ln(x) + log10(100)", 2},
      {"x > 2 ? 1 : y > 2 ? 7 : 9", 7},
      {"(x > 1 ? 2 : 3) * 5", 10},
      {"(1 < x) == (y < z)", 1},
      {"0.5 && 0.25", 1},
      {"min (x, y, 1.5)\n + max(x, z)", 6.5},
      {"hypot(y, 4) + mod(-x, y) + floor(-0.5) + ceil(0.5) + pow(x, y)", 14},
      {"atan2(0, -x)", std::numbers::pi},
      {"asinh(-1e9 * x)", std::asinh(-2e9)},
  };
  for (const auto& [text, value] : cases) {
    BOOST_TEST_CONTEXT(text) { BOOST_CHECK_CLOSE(parse_formula(text)(at), value, 1e-12); }
  }
  BOOST_CHECK_EQUAL(parse_formula("x * inf")(at), infinity);
}

BOOST_AUTO_TEST_CASE(a_formula_without_coordinates_is_a_constant) {
  BOOST_CHECK(parse_formula("pi").constant() == std::numbers::pi);
  BOOST_CHECK(parse_formula("_pi").constant() == std::numbers::pi);
  BOOST_CHECK(parse_formula("2 * x0", {{"x0", 4}}).constant() == 8.0);
  BOOST_CHECK(!parse_formula("0 * z").constant());
}

BOOST_AUTO_TEST_CASE(slips_are_refused_with_their_remedy) {
  CHECK_REFUSED("write ==", parse_formula("x = 0 ? 1 : 2"));
  CHECK_REFUSED("decimals with a point", parse_formula("0,5"));
  CHECK_REFUSED("decimals with a point", parse_formula("x * (0,5)"));
  CHECK_REFUSED("do not chain", parse_formula("0 < x + sin(y) < 1"));
  CHECK_REFUSED("write ^", parse_formula("x**2"));
  CHECK_REFUSED("2 * x", parse_formula("2x"));
  CHECK_REFUSED("did you mean \"sqrt\"", parse_formula("sqr(x)"));
  CHECK_REFUSED("did you mean \"x\"", parse_formula("X"));
  CHECK_REFUSED("character 5", parse_formula("1 + radius"));
  CHECK_REFUSED("no symbol \"π\"", parse_formula("2 * π"));
  CHECK_REFUSED("parenthesis is missing", parse_formula("sin(x"));
  CHECK_REFUSED("never opened", parse_formula("x)"));
  CHECK_REFUSED("ends too soon", parse_formula("x +"));
  CHECK_REFUSED("both parts", parse_formula("x > 0 ? 1"));
  CHECK_REFUSED("too many arguments", parse_formula("sin(x, y)"));
  CHECK_REFUSED("empty", parse_formula(" "));
}

BOOST_AUTO_TEST_CASE(length_is_limited_and_depth_only_by_length) {
  const std::size_t depth = (max_formula_length - 1) / 2;
  BOOST_CHECK_EQUAL(parse_formula(std::string(depth, '(') + "x" + std::string(depth, ')'))({3, 0}), 3);
  CHECK_REFUSED("limit is 16000", parse_formula(std::string(max_formula_length + 1, '1')));
}

BOOST_AUTO_TEST_CASE(many_points_get_each_their_own_value) {
  std::vector<Point> points(300'001);
  for (std::size_t i = 0; i < points.size(); ++i) points[i] = {static_cast<double>(i), 1};
  std::vector<double> values(points.size());
  parse_formula("k * x + y", {{"k", 2}}).evaluate(points, values);
  std::size_t wrong = 0;
  for (std::size_t i = 0; i < points.size(); ++i) wrong += values[i] != 2.0 * i + 1 ? 1 : 0;
  BOOST_CHECK_EQUAL(wrong, 0);
}

BOOST_AUTO_TEST_CASE(the_host_locale_changes_nothing) {
  const std::locale before = std::locale::global(std::locale(std::locale::classic(), new DecimalComma));
  const double value = parse_formula("max(1.500, x) + 0.25")({1, 0});
  std::locale::global(before);
  BOOST_CHECK_EQUAL(value, 1.75);
}

BOOST_AUTO_TEST_SUITE_END()
