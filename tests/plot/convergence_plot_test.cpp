#include "eikomesh/plot/convergence_plot.h"

#include <boost/test/unit_test.hpp>
#include <cmath>
#include <sstream>

#include "support/errors.h"

namespace eikomesh::plot {
namespace {

bool mentions(const std::string& svg, const std::string& words) { return svg.find(words) != std::string::npos; }

/// The slope on the page of the first piece of each polyline of a class.
std::vector<double> drawn_slopes(const std::string& svg, const std::string& kind) {
  std::vector<double> slopes;
  std::istringstream lines(svg);
  for (std::string line; std::getline(lines, line);) {
    if (!mentions(line, "class=\"" + kind + "\"")) continue;
    std::istringstream numbers(line.substr(line.find('"') + 1));
    std::array<double, 4> ends{};
    char comma = 0;
    numbers >> ends[0] >> comma >> ends[1] >> ends[2] >> comma >> ends[3];
    slopes.push_back((ends[1] - ends[3]) / (ends[2] - ends[0]));
  }
  return slopes;
}

}  // namespace

BOOST_AUTO_TEST_SUITE(convergence_plots)

BOOST_AUTO_TEST_CASE(curves_run_parallel_to_the_reference_of_their_order) {
  const std::string svg =
      convergence_svg({.sizes = {0.16, 0.04, 0.01},
                       .curves = {{"a", {4, 2, 1}}, {"b", {1.6, 0.4, 0.1}}, {"c", {0.256, 0.016, 0.001}}}});
  BOOST_TEST(mentions(svg, "a, order 0.50"));
  BOOST_TEST(mentions(svg, "b, order 1.00"));
  BOOST_TEST(mentions(svg, "c, order 2.00"));
  const std::vector<double> curves = drawn_slopes(svg, "curve");
  const std::vector<double> references = drawn_slopes(svg, "reference");
  BOOST_REQUIRE(curves.size() == 3 && references.size() == 3);
  for (int k = 0; k < 3; ++k) BOOST_TEST(curves[k] == references[k], boost::test_tools::tolerance(1e-3));
  BOOST_TEST(curves[1] > 0);
}

BOOST_AUTO_TEST_CASE(the_users_text_stays_text) {
  const std::string svg = convergence_svg({.title = "</text><b> & \x01\xFF", .sizes = {1}, .curves = {{"<i>", {1}}}});
  BOOST_TEST(mentions(svg, "&#60;/text&#62;&#60;b&#62; &#38;  \uFFFD<"));
  BOOST_TEST(!mentions(svg, "<i>"));
}

BOOST_AUTO_TEST_CASE(errors_without_a_logarithm_are_left_out) {
  const std::string svg =
      convergence_svg({.sizes = {1, 0.5, 0.25}, .curves = {{"exact", {0, 0, 0}}, {"b", {4, NAN, 1}}}});
  BOOST_TEST(mentions(svg, "exact (nothing above zero)"));
  BOOST_TEST(mentions(svg, "b, order 1.00"));
  BOOST_TEST(!(mentions(svg, "nan") || mentions(svg, "inf")));
  CHECK_REFUSED("positive sizes", convergence_svg({.sizes = {0}, .curves = {{"a", {1}}}}));
  CHECK_REFUSED("1 errors for 2 sizes", convergence_svg({.sizes = {1, 2}, .curves = {{"a", {1}}}}));
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace eikomesh::plot
