#pragma once

// The partial derivatives of one step or one reading (mathematics.md, equation 47). They are differences of the step
// itself, taken again with one input nudged, so no formula of the scheme is stated twice.

#include <cstdint>

#include <utility>
#include "eikomesh/solver/thresholds.h"
#include "eikomesh/support/vectors.h"

namespace eikomesh {

/// u, and then its gradient. On a surface the gradient is its length and its bearing.
using JetState = Vec<4>;

/// How a state changes with one input.
struct Partial {
  enum class Of : std::uint8_t { node, medium, source };

  std::size_t index;  ///< Of the node, of a number of the SampledMedium, or of the source's axis.
  JetState change;
  Of of;
  JetState direction = JetState::Zero();  ///< In which a node's state changes.
};

/// Takes differences of `evaluate`, whose results are about `scales` in size.
template <typename Evaluate>
class Differences {
 public:
  Differences(const Evaluate& evaluate, JetState base, JetState scales)
      : evaluate_(evaluate), base_(std::move(base)), scales_(std::move(scales)) {}

  /// By an input that `move(shift)` sets to its own value plus the shift, and that is about `scale` in size.
  template <typename Move>
  JetState by(const Move& move, double scale) const {
    JetState sum = JetState::Zero();
    int sides = 0;
    // A branch of the step may lie within the nudge, but hardly on both sides.
    for (const double side : {1, -1}) {
      const double shift = move(side * threshold::linearising_nudge * scale);
      const JetState change = evaluate_() - base_;
      const double gain = change.cwiseQuotient(scales_).cwiseAbs().template maxCoeff<Eigen::PropagateNaN>();
      if (!(gain < threshold::most_gain_of_step * threshold::linearising_nudge) || shift == 0) continue;
      sum += change / shift;
      if (++sides == wanted_sides_) break;
    }
    move(0.0);
    return sum / std::max(sides, 1);
  }

  void take_both_sides() { wanted_sides_ = 2; }

  /// By a number.
  JetState by_number(double& input, double scale) const {
    const double own = input;
    return by([&](double shift) { return (input = own + shift) - own; }, scale);
  }

 private:
  const Evaluate& evaluate_;
  JetState base_;
  JetState scales_;
  int wanted_sides_ = 1;
};

}  // namespace eikomesh
