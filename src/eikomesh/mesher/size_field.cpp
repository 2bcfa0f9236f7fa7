#include "eikomesh/mesher/size_field.h"

#include <algorithm>
#include <cmath>

#include "eikomesh/error.h"
#include "eikomesh/support/message.h"

namespace eikomesh::mesher {

SizeField::SizeField(const Field& size, const Frame& frame, std::function<void()> heartbeat)
    : frame_(frame), field_(frame.local(size)), heartbeat_(std::move(heartbeat)) {
  if (const auto value = size.constant()) constant_ = checked(*value, frame.box().lower);
}

double SizeField::checked(double size, const Point& place) const {
  // The cap changes no mesh, and keeps squares of sizes finite.
  if (size > 1000 * frame_.rounding()) return frame_.safe_size(std::min(size, 100 * frame_.extent()));
  const std::string where = field_.constant() ? "" : message(" at ", frame_.world(place));
  throw InputError(message("mesh.size is ", size, where,
                           size > 0 ? ", which asks for more nodes than the coordinates can tell apart; raise it"
                                    : "; it must be a positive number"));
}

void SizeField::beat() const {
  constexpr unsigned beats_per_call = 256;
  thread_local unsigned beats = 0;
  if (heartbeat_ && ++beats % beats_per_call == 0) heartbeat_();
}

double SizeField::operator()(const Point& point) const {
  beat();
  return constant_ ? *constant_ : checked(field_(point), point);
}

std::vector<double> SizeField::operator()(std::span<const Point> points) const {
  std::vector<double> sizes(points.size());
  field_.evaluate(points, sizes);
  for (std::size_t i = 0; i < points.size(); ++i) sizes[i] = checked(sizes[i], points[i]);
  return sizes;
}

double SizeField::least_on(std::span<const Point> corners) const {
  beat();
  if (constant_) return *constant_;
  std::array<Point, 11> places{corners[0]};
  std::array<double, 11> sizes{};
  std::size_t count = 1;
  for (std::size_t i = 0; i < corners.size(); ++i) {
    places[0] = between(places[0], corners[i], 1.0 / static_cast<double>(i + 1));
    for (std::size_t j = 0; j <= i; ++j) places[count++] = between(corners[i], corners[j], 0.5);
  }
  field_.evaluate(std::span(places).first(count), std::span(sizes).first(count));
  double least = infinity;
  for (std::size_t i = 0; i < count; ++i) least = std::min(least, checked(sizes[i], places[i]));
  return least;
}

void check_estimate(double nodes, Index max_nodes) {
  if (nodes <= max_nodes) return;
  const double unit = std::pow(10.0, std::max(0.0, std::floor(std::log10(nodes)) - 2));
  throw InputError(message("the sizes ask for about ", std::ceil(nodes / unit) * unit,
                           " nodes, more than the limit of ", max_nodes,
                           "; raise mesh.size, the sizes on curves or mesh.max_nodes"));
}

void refuse_refinement(Index max_nodes, const Point& place) {
  throw InputError(message("the mesh needs more nodes than the limit of ", max_nodes,
                           ", and was still being refined near ", place,
                           "; raise mesh.size or mesh.max_nodes, or simplify the shape there"));
}

}  // namespace eikomesh::mesher
