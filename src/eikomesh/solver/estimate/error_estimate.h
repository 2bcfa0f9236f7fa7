#pragma once

// How wrong u is, and where that error is made (mathematics.md, "The error estimate").

#include <optional>

#include "eikomesh/solver/estimate/transport.h"
#include "eikomesh/solver/interpolant.h"

namespace eikomesh {

class ErrorEstimate {
 public:
  ErrorEstimate(const Interpolant& interpolant, const Solution& solution);

  /// For each node; infinite where no path arrives.
  const std::vector<double>& values() const { return values_; }

  /// At a place that a path arrives at. It includes the error of reading u between the nodes.
  double at(const Solution& solution, const Location& place) const;

  /// What each node adds to the error that it inherits, with its sign.
  const std::vector<double>& made() const { return made_; }

  /// How each node inherits.
  const Transport& transport() const { return *transport_; }

 private:
  void carry_errors(const Interpolant& interpolant, const Solution& solution);
  void compare_with_second_order(const Interpolant& interpolant, const Solution& solution);

  std::optional<Transport> transport_;
  std::vector<double> made_;
  std::vector<double> values_;
};

/// The error of reading u at a place, beyond that of its cell's nodes.
double reading_error(const Solution& solution, const Location& place);

/// Throws InputError unless the solution is as the solver returned it.
const ErrorEstimate& estimate_of(const Solution& solution);

}  // namespace eikomesh
