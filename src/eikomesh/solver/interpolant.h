#pragma once

#include <memory>
#include <mutex>

#include "eikomesh/scheme/cubic.h"
#include "eikomesh/solver/solution.h"
#include "eikomesh/sources/initial_front.h"

namespace eikomesh {

class ErrorEstimate;

/// How a node came by its value, as far as its error depends on that. By default it took a step.
struct Provenance {
  bool is_ray = false;  ///< It is the cost of a ray from a source, and is better than u between the nodes around it.
  bool is_straight = false;  ///< It is the cost of a straight line from a source, where the ray may bend.
  bool is_exact = false;     ///< No cell's residual counts: it is at a source, or its path is known to be the best.
  Index pivot = no_index;    ///< The node that such a path starts from, unless it starts on a source.
};

/// Reads a solution between its nodes. This one is linear in each cell.
class Interpolant {
 public:
  Interpolant(std::shared_ptr<const Discretisation> discretisation, std::shared_ptr<const InitialFront> initial)
      : discretisation_(std::move(discretisation)), initial_(std::move(initial)) {}
  Interpolant(const Interpolant&) = delete;
  Interpolant& operator=(const Interpolant&) = delete;
  virtual ~Interpolant() = default;

  virtual double value(const Solution& solution, const Location& place) const;

  // What the error estimate needs.

  /// The derivatives of u by the weights of corners 1 to 3, at sites of a cell whose nodes are all reached. Returns
  /// whether one front crosses it; at a source or a shock they are those of the linear function.
  virtual bool slopes_at(const Solution& solution, Index cell, std::span<const Weights> sites,
                         std::span<Vec<3>> slopes) const;
  /// The control with which the ray arrives at a corner. It is zero if that is not known in this cell's medium, or if
  /// the slopes tell it better.
  virtual Vec<3> control_at(const Solution& solution, Index cell, int corner) const;
  /// u at the point that a node's front fans out from, or minus infinity.
  virtual double centre_of_front(const Solution& solution, Index node) const;
  /// False if the corner is on an interface, and known to have been reached on its other side.
  virtual bool is_reached_through(Index /*cell*/, int /*corner*/) const { return true; }
  virtual Provenance provenance(const Solution& solution, Index node) const;

  /// Made on the first call. Any number of threads may ask.
  const ErrorEstimate& error_estimate(const Solution& solution) const;

  const Discretisation& discretisation() const { return *discretisation_; }
  const InitialFront& initial() const { return *initial_; }

 protected:
  /// In a cell whose nodes are all reached and joined, and that holds no source.
  virtual double interpolate(const Solution& solution, const Location& place) const;

  /// The control of a gradient at a corner.
  Vec<3> control_of(const Point& gradient, Index cell, int corner) const;
  /// Whether no source lies in a cell, and no two of its corners are those of a point source's cell.
  bool is_clear_of_sources(Index cell) const;
  static void fill_linear_slopes(const Solution& solution, std::span<const Index> nodes, std::span<Vec<3>> slopes);

  template <std::size_t N>
  static void fill_slopes(const Cubic<N>& cubic, std::span<const Weights> sites, std::span<Vec<3>> slopes) {
    for (std::size_t i = 0; i < sites.size(); ++i) {
      slopes[i].setZero();
      slopes[i].head<N - 1>() = cubic.at(leading<N>(sites[i])).slope;
    }
  }

 private:
  double step_from_nodes(const Solution& solution, const Location& place) const;

  std::shared_ptr<const Discretisation> discretisation_;
  std::shared_ptr<const InitialFront> initial_;
  mutable std::mutex estimating_;
  mutable std::shared_ptr<const ErrorEstimate> estimate_;
};

}  // namespace eikomesh
