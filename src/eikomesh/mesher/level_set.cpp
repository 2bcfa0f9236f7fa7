#include "eikomesh/mesher/level_set.h"

#include <algorithm>
#include <boost/math/tools/toms748_solve.hpp>
#include <cmath>

#include "eikomesh/error.h"
#include "eikomesh/mesh/message.h"
#include "eikomesh/mesh/vectors.h"

namespace eikomesh::mesher {

LevelSet::LevelSet(const Field& field, const Frame& frame, std::string name)
    : frame_(frame), field_(frame.local(field)), name_(std::move(name)) {}

double LevelSet::checked(double value, const Point& place) const {
  if (std::isnan(value)) {
    throw InputError(message("the level set of ", name_, " is not a number at ", frame_.world(place),
                             "; it needs a value all over the domain's box"));
  }
  return std::clamp(value, -1e100, 1e100);
}

double LevelSet::operator()(const Point& point) const { return checked(field_(point), point); }

std::vector<double> LevelSet::operator()(std::span<const Point> points) const {
  std::vector<double> values(points.size());
  field_.evaluate(points, values);
  for (std::size_t i = 0; i < points.size(); ++i) values[i] = checked(values[i], points[i]);
  return values;
}

Point LevelSet::root(const Point& a, double at_a, const Point& b, double at_b) const {
  if (at_a == 0) return a;
  if (at_b == 0) return b;
  const double precision = frame_.rounding() / 4 / distance(a, b);
  std::uintmax_t steps = 200;
  const auto [low, high] = boost::math::tools::toms748_solve(
      [&](double t) { return (*this)(between(a, b, t)); }, 0.0, 1.0, at_a, at_b,
      [&](double from, double to) { return to - from <= std::max(precision, 2.3e-16); }, steps);
  return tidied(between(a, b, (low + high) / 2));
}

std::optional<Point> LevelSet::project(const Point& point, const Point& uphill) const {
  Point near = point;
  double at_near = (*this)(point);
  if (at_near == 0) return point;
  for (int doubling = -6; doubling <= 3; ++doubling) {
    const Point far = to_point(to_vec(point) + std::ldexp(at_near < 0 ? 1.0 : -1.0, doubling) * to_vec(uphill));
    const double at_far = (*this)(far);
    if ((at_far < 0) != (at_near < 0)) return root(near, at_near, far, at_far);
    near = far;
    at_near = at_far;
  }
  return std::nullopt;
}

Point LevelSet::tidied(Point point) const {
  for (double& coordinate : point) {
    if (std::abs(coordinate) < std::numeric_limits<double>::epsilon() * frame_.extent()) coordinate = 0;
  }
  return point;
}

}  // namespace eikomesh::mesher
