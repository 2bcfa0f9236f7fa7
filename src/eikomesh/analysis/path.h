#pragma once

#include <span>
#include <string_view>
#include <vector>

#include "eikomesh/solver/solution.h"

namespace eikomesh {

enum class PathStatus {
  reached,    ///< It ends on a source.
  outside,    ///< The receiver is not in the mesh.
  unreached,  ///< u is infinite at the receiver.
  failed,     ///< u is finite, but no way to a source was found that sigma can follow.
};

/// The enumerator's own name.
std::string_view status_name(PathStatus status);

/// An optimal trajectory. Its lists are empty unless its status is `reached`.
struct Path {
  PathStatus status = PathStatus::failed;
  std::vector<Point> points{};  ///< From the receiver to the source.
  std::vector<Index> cells{};   ///< The open cell that holds each segment, so one fewer than there are points.
  std::vector<double> costs{};  ///< At each point, g plus the cost of the rest of the path.
  Index source = no_index;

  /// The unit direction in which the ray leaves the source. Zero for a path of no length.
  Point takeoff{};

  /// g plus the integrated cost: u at the receiver, up to the scheme's error. Infinite if there is no path.
  double cost() const { return costs.empty() ? infinity : costs.front(); }
  double length() const;
};

/// Follows the optimal control from a point to a source. Throws InputError unless the solution is as the solver
/// returned it.
Path trace_path(const Solution& solution, const Point& receiver);

/// The same for many receivers, on all threads.
std::vector<Path> trace_paths(const Solution& solution, std::span<const Point> receivers);

/// Tells of paths that failed, and of those whose cost is more than 5% from `times`, which is u at their receivers.
Warnings path_warnings(std::span<const Path> paths, std::span<const double> times);

}  // namespace eikomesh
