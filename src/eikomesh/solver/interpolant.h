#pragma once

#include <memory>

#include "eikomesh/solver/solution.h"
#include "eikomesh/sources/initial_front.h"

namespace eikomesh {

/// Reads a solution between its nodes. This one is linear in each cell.
class Interpolant {
 public:
  Interpolant(std::shared_ptr<const Discretisation> discretisation, std::shared_ptr<const InitialFront> initial)
      : discretisation_(std::move(discretisation)), initial_(std::move(initial)) {}
  Interpolant(const Interpolant&) = delete;
  Interpolant& operator=(const Interpolant&) = delete;
  virtual ~Interpolant() = default;

  virtual double value(const Solution& solution, const Location& place) const;

  const Discretisation& discretisation() const { return *discretisation_; }
  const InitialFront& initial() const { return *initial_; }

 protected:
  /// In a cell whose nodes are all reached and joined, and that holds no source.
  virtual double interpolate(const Solution& solution, const Location& place) const;

 private:
  double step_from_nodes(const Solution& solution, const Location& place) const;

  std::shared_ptr<const Discretisation> discretisation_;
  std::shared_ptr<const InitialFront> initial_;
};

}  // namespace eikomesh
