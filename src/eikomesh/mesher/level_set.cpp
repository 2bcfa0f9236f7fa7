#include "eikomesh/mesher/level_set.h"

#include <algorithm>
#include <boost/math/tools/minima.hpp>
#include <boost/math/tools/toms748_solve.hpp>
#include <cmath>
#include <utility>

#include "eikomesh/error.h"
#include "eikomesh/support/message.h"
#include "eikomesh/support/vectors.h"

namespace eikomesh::mesher {

LevelSet::LevelSet(const Field& field, const Frame& frame, std::string name)
    : frame_(frame), field_(frame.local(field)), name_(std::move(name)), is_raster_(field.raster() != nullptr) {}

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

std::pair<double, Point> LevelSet::linearised(const Point& point) const {
  return linearised(point, std::max(1e-7 * frame_.extent(), 1000 * frame_.rounding()));
}

std::pair<double, Point> LevelSet::linearised(const Point& point, double step) const {
  std::array<Point, 7> places{};
  places.fill(point);
  for (int axis = 0; axis < 3; ++axis) {
    places[2 * axis][axis] = std::max(point[axis] - step, frame_.box().lower[axis]);
    places[2 * axis + 1][axis] = std::min(point[axis] + step, frame_.box().upper[axis]);
  }
  const std::vector<double> values = (*this)(places);
  Point gradient{};
  for (int axis = 0; axis < 3; ++axis) {
    const double width = places[2 * axis + 1][axis] - places[2 * axis][axis];
    if (width > 0) gradient[axis] = (values[2 * axis + 1] - values[2 * axis]) / width;
  }
  return {values.back(), gradient};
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
  const double start = (*this)(point);
  if (start == 0) return point;
  const double sign = start < 0 ? -1 : 1;
  const auto place = [&](double t) { return to_point(to_vec(point) - sign * t * to_vec(uphill)); };
  const auto height = [&](double t) { return sign * (*this)(place(t)); };
  std::pair<double, double> behind{0, sign * start};
  std::pair<double, double> near = behind;
  for (int doubling = -6; doubling <= 3; ++doubling) {
    std::pair<double, double> far{std::ldexp(1.0, doubling), 0};
    far.second = height(far.first);
    if (far.second > near.second && near.second <= behind.second) {
      // The step may have jumped a thin wedge of the other side, as there is beside a crossing or a sharp corner.
      constexpr int bits = 20;
      const auto lowest = boost::math::tools::brent_find_minima(height, behind.first, far.first, bits);
      if (lowest.second <= 0) near = behind, far = lowest;
    }
    if (far.second <= 0) return root(place(near.first), sign * near.second, place(far.first), sign * far.second);
    behind = std::exchange(near, far);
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
