#include "eikomesh/problem/problem.h"

#include <boost/test/unit_test.hpp>

#include "eikomesh/mesh/geometry.h"
#include "eikomesh/support/message.h"
#include "support/errors.h"

using namespace eikomesh;

namespace {

const std::string unit_square = "[domain]\nbox = [[0, 0], [1, 1]]\n[mesh]\nsize = 0.25\n";

Problem square_with(const std::string& text, const std::vector<std::string>& overrides = {}) {
  return Problem::parse(unit_square + text, overrides, "p.toml");
}

double longest_cut_edge(const Mesh& mesh) {
  const std::vector<Index>& ends = mesh.labels().cut_facets;
  double longest = 0;
  for (std::size_t i = 0; i < ends.size(); i += 2) {
    longest = std::max(longest, distance(mesh.point(ends[i]), mesh.point(ends[i + 1])));
  }
  return longest;
}

}  // namespace

BOOST_AUTO_TEST_SUITE(problems)

BOOST_AUTO_TEST_CASE(a_problem_is_built_step_by_step) {
  const Problem problem = square_with(R"(
    [[boundary]]
    where = "x == 0"
    g = 1
    [equation]
    speed = 2
    [receivers]
    points = [[0.5, "1/4"]]
    names = ["well"])");
  const Mesh mesh = problem.mesh();
  BOOST_CHECK_LE(longest_edge(mesh), 0.25 * (1 + 1e-9));
  const Solution solution = solve(mesh, problem.medium(mesh), problem.sources(mesh), problem.solver_options());
  BOOST_CHECK_EQUAL(problem.receivers().at(0).name, "well");
  BOOST_CHECK_CLOSE(solution.at(problem.receivers()[0].point).value(), 1.25, 1e-6);
}

BOOST_AUTO_TEST_CASE(errors_name_the_file_the_line_and_the_key) {
  CHECK_REFUSED("p.toml:5: mesh.min_angel: unknown key; did you mean \"min_angle\"?", square_with("min_angel = 3"));
  CHECK_REFUSED("p.toml:5: sources: unknown key; did you mean \"source\"?", square_with("[[sources]]"));
  CHECK_REFUSED("p.toml:6: equation.sigma[1][0]: at character 1", square_with("[equation]\nsigma = [[1], ['w']]"));
  CHECK_REFUSED("p.toml:8: source[1].point: found 1 coordinates",
                square_with("[[source]]\npoint = [0, 0]\n[[source]]\npoint = [0]"));
  CHECK_REFUSED("p.toml: --set mesh.size: the value is -1", square_with("", {"mesh.size=-1"}));
}

BOOST_AUTO_TEST_CASE(keys_that_clash_or_would_be_ignored_are_refused) {
  CHECK_REFUSED("keep only one of f and speed", square_with("[equation]\nf = 1\nspeed = 1"));
  CHECK_REFUSED("keep only one of sigma", square_with("[equation]\nsigma = 1\ntensor = 1"));
  CHECK_REFUSED("no more columns than rows", square_with("[equation]\nsigma = [[1, 0, 0], [0, 1, 0]]"));
  CHECK_REFUSED("as long as the first", square_with("[equation]\nsigma = [[1, 0], [1]]"));
  CHECK_REFUSED("only to a mesh.file", square_with("merge_nodes = true"));
  CHECK_REFUSED("only to a domain.file", square_with("", {"domain.feature=3"}));
  CHECK_REFUSED("is empty", square_with("", {"domain.box=[[0, 1], [1, 0]]"}));
  CHECK_REFUSED("a point is [x, y, z]", square_with("[[source]]\npoint = [0, 0]", {"domain.box=[[0,0,0],[1,1,1]]"}));
  CHECK_REFUSED("has no arrays", square_with("[equation]\nf = { array = 'a' }"));
  CHECK_REFUSED("did you mean \"regions\"", square_with("[equation]\nf = { region = { 1 = 2 } }"));
  CHECK_REFUSED("1 names for 2 points", square_with("[receivers]\npoints = [[0, 0], [1, 1]]\nnames = ['a']"));
}

BOOST_AUTO_TEST_CASE(a_bad_slowness_is_found_before_meshing) {
  for (const std::string f : {"0", "-1", "nan", "'x - 0.5'", "'sqrt(x - 0.5)'"}) {
    CHECK_REFUSED("p.toml:6: equation.f: f is", square_with("[equation]\nf = " + f));
  }
  CHECK_REFUSED("the speed is -1", square_with("[equation]\nspeed = -1"));
  BOOST_CHECK_NO_THROW(square_with("[equation]\nf = 'x > 0.5 ? inf : abs(x)'"));
}

BOOST_AUTO_TEST_CASE(malformed_toml_gets_a_remedy) {
  CHECK_REFUSED("p.toml:6: not valid TOML", square_with("[equation]\nf = 1 + x"));
  CHECK_REFUSED("need quotes", square_with("[equation]\nf = x"));
  CHECK_REFUSED("decimals with a point", square_with("[equation]\nf = 0,5"));
  CHECK_REFUSED("straight quotes", square_with("[equation]\nf = “x”"));
  CHECK_REFUSED("[[source]]", square_with("[source]\n[source]"));
  CHECK_REFUSED("backslash", square_with(R"(file = "C:\data\m.msh")"));

  std::string deep_key = "a";
  for (int i = 0; i < 100'000; ++i) deep_key += ".a";
  CHECK_REFUSED("nested more than 32", square_with("'#' = \"\"\"a\"\"\"\"\n" + deep_key + " = 1"));
  CHECK_REFUSED("nested more than 32", square_with("a = " + std::string(100'000, '[')));
  BOOST_CHECK_NO_THROW(
      square_with("# " + std::string(100, '.') + "\n[[source]]\npoint = [0, 0]\nname = '" + deep_key + "'"));
}

BOOST_AUTO_TEST_CASE(overrides_set_add_and_remove_keys) {
  const std::string two = "[[source]]\npoint = [0, 0]\n[[source]]\npoint = [1, 1]\n[equation]\nf = 3\n";
  const Problem problem = square_with(
      two, {"mesh.size = .5", "solver.scheme=first-order", "source[1].point=[1, 0.5]", "source.2.point=[0, 1]",
            "source.0=", "boundary.g=x == 0 ? 4 : 5", "equation.f=", "equation.speed=2"});
  const Mesh mesh = problem.mesh();
  const std::vector<Source> sources = problem.sources(mesh);
  BOOST_CHECK_EQUAL(problem.mesh_size(), 0.5);
  BOOST_CHECK(problem.solver_options().scheme == Scheme::first_order);
  BOOST_REQUIRE_EQUAL(sources.size(), 3);
  BOOST_CHECK(std::get<Point>(sources[0].shape) == (Point{1, 0.5}));
  BOOST_CHECK(std::get<Point>(sources[1].shape) == (Point{0, 1}));
  BOOST_CHECK_EQUAL(sources[2].g({0, 0}), 4);
  BOOST_CHECK(problem.medium(mesh).f.constant() == 1.0 && problem.medium(mesh).speed.constant() == 2.0);

  CHECK_REFUSED("choose one by its number", square_with(two, {"source.g=1"}));
  CHECK_REFUSED("KEY=VALUE", square_with(two, {"mesh.size"}));
  CHECK_REFUSED("one value, not a table", square_with(two, {"mesh.size.x=1"}));
  CHECK_REFUSED("no such key", square_with(two, {"equation.ff="}));
  CHECK_REFUSED("no such key", square_with(two, {"solver.step="}));
  CHECK_REFUSED("did you mean \"mesh\"", square_with(two, {"mseh.size=1"}));
}

BOOST_AUTO_TEST_CASE(constants_may_use_one_another_in_any_order) {
  const std::string constants = "[constants]\nhalf = 'whole / 2'\nwhole = 1\n";
  BOOST_CHECK_EQUAL(square_with(constants, {"mesh.size=half", "constants.whole=0.4"}).mesh_size(), 0.2);
  BOOST_CHECK_EQUAL(square_with(constants, {"constants.whole=3"}).warnings().size(), 0);
  BOOST_CHECK_EQUAL(square_with(constants, {"constants.hwole=3"}).warnings().size(), 1);
  CHECK_REFUSED("defined by itself", square_with(constants, {"constants.whole=half"}));
  CHECK_REFUSED("already know \"x\"", square_with("[constants]\nx = 1"));
  CHECK_REFUSED("cannot depend on x", square_with("[constants]\nr = 'x'"));
}

BOOST_AUTO_TEST_CASE(named_formulas_stand_as_if_in_parentheses) {
  const Problem problem = square_with("[formulas]\nb = '2 * a'\na = 'x + y'\n[exact]\nu = '-b^2 / a'");
  BOOST_CHECK_EQUAL(problem.exact(problem.mesh()).value()({1, 2}), -12);
  CHECK_REFUSED("character 6 of the formula \"a * a)\"", square_with("[formulas]\na = 'x + y'\nb = 'a * a)'"));

  std::string doubling = "[formulas]\na0 = 'x'\n";
  for (int i = 1; i < 60; ++i) doubling += message("a", i, " = 'a", i - 1, " + a", i - 1, "'\n");
  CHECK_REFUSED("written out", square_with(doubling));
}

BOOST_AUTO_TEST_CASE(sizes_on_curves_and_the_step_scale_with_the_mesh) {
  const Problem finer = square_with("[[degeneracy]]\npoints = [[0.5, 0], [0.5, 1]]\nsize = 0.04\n[solver]\nstep = 0.1")
                            .with_mesh_size(0.125);
  BOOST_CHECK(finer.solver_options().step == 0.05 && finer.solver_options().mesh_size == 0.125);
  const double on_curve = longest_cut_edge(finer.mesh());
  BOOST_CHECK(on_curve > 0.01 && on_curve <= 0.02 * (1 + 1e-9));

  const Problem graded = square_with("", {"mesh.size=0.05 + 0.1 * x"});
  BOOST_CHECK_LE(longest_edge(graded.with_mesh_size(graded.mesh_size() / 2).mesh()), 0.075);
}

BOOST_AUTO_TEST_SUITE_END()
