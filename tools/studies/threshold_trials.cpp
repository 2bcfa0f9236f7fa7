// Usage: threshold_trials PATTERN < CASES
// Solves the cases with each threshold whose name matches at a tenth and at ten times its value, and prints what
// changes. Each line of CASES has a problem file and then its overrides. See tools/thresholds.

#include <sys/wait.h>
#include <tbb/global_control.h>
#include <unistd.h>

#include <cmath>
#include <iomanip>
#include <iostream>
#include <iterator>
#include <regex>
#include <sstream>

#include "eikomesh/problem/problem.h"
#include "tunable.h"

namespace eikomesh::studies {

namespace {

/// Smaller errors and changes, relative to the mean u, are rounding.
constexpr double rounding = 1e-10;
constexpr unsigned most_seconds = 60;

struct Case {
  std::string name;
  Problem problem;
  Mesh mesh;
  std::vector<double> exact{};
  Solution usual{};

  Solution solve() const { return problem.solver(mesh).solve(problem.sources(mesh)); }
};

/// The mean of |a - b| over the mean of b, where b is finite.
double difference(const std::vector<double>& a, const std::vector<double>& b) {
  double gap = 0;
  double size = 0;
  for (std::size_t node = 0; node < b.size(); ++node) {
    if (!std::isfinite(b[node])) continue;
    gap += std::abs(a[node] - b[node]);
    size += std::abs(b[node]);
  }
  return gap / size;
}

std::vector<Case> read_cases() {
  std::vector<Case> cases;
  for (std::string line; std::getline(std::cin, line);) {
    if (line.empty() || line[0] == '#') continue;
    std::istringstream words(line);
    std::string file;
    words >> file;
    const Problem problem = Problem::load(file, {std::istream_iterator<std::string>(words), {}});
    Case& added = cases.emplace_back(Case{line.substr(file.rfind('/') + 1), problem, problem.mesh()});
    if (const std::optional<Field> exact = problem.exact(added.mesh)) added.exact = exact->at_nodes(added.mesh);
    added.usual = added.solve();
  }
  return cases;
}

/// The largest of a figure over the cases.
struct Extreme {
  double value;
  std::string name{};

  void note(double figure, const Case& one) {
    if (!(figure <= value)) *this = {figure, one.name};
  }
};

std::string describe_changes(const std::vector<Case>& cases) {
  Extreme change{rounding};
  Extreme worse{1.05};
  Extreme better{1.05};
  Extreme visits{1.05};
  for (const Case& one : cases) {
    const Solution solution = one.solve();
    change.note(difference(solution.u, one.usual.u), one);
    visits.note(solution.visits_per_node / one.usual.visits_per_node, one);
    if (one.exact.empty()) continue;
    const double ratio =
        (difference(solution.u, one.exact) + rounding) / (difference(one.usual.u, one.exact) + rounding);
    worse.note(ratio, one);
    better.note(1 / ratio, one);
  }
  std::ostringstream text;
  for (const auto& [what, extreme] : {std::pair("changes u by ", change), std::pair("error times ", worse),
                                      std::pair("error divided by ", better), std::pair("visits times ", visits)}) {
    if (!extreme.name.empty()) text << what << std::setprecision(2) << extreme.value << " (" << extreme.name << "); ";
  }
  return text.str().empty() ? "nothing" : text.str();
}

/// In a process of its own, since an absurd value may hang or crash it.
void try_factor(const std::vector<Case>& cases, const std::string& name, double factor) {
  std::cout << name << " x " << factor << ": " << std::flush;
  if (fork() == 0) {
    alarm(most_seconds);
    tunables().at(name)(factor);
    try {
      std::cout << describe_changes(cases) << std::endl;
    } catch (const Error& error) {
      std::cout << "refused: " << error.what() << std::endl;
    }
    _exit(0);
  }
  int status = 0;
  wait(&status);
  if (status != 0) std::cout << "hangs or crashes" << std::endl;
}

}  // namespace

}  // namespace eikomesh::studies

int main(int count, char** arguments) try {
  using namespace eikomesh::studies;
  const tbb::global_control one_thread(tbb::global_control::max_allowed_parallelism, 1);
  const std::regex pattern(count > 1 ? arguments[1] : "");
  const std::vector<Case> cases = read_cases();
  for (const auto& entry : tunables()) {
    if (!std::regex_search(entry.first, pattern)) continue;
    for (const double factor : {0.1, 10.0}) try_factor(cases, entry.first, factor);
  }
  return 0;
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 1;
}
