#pragma once

// A formula that is a template on `Real` serves one node, as a double, and a batch of them (batch.h). It therefore
// chooses with `select` and not with `if`. These are the operations for a double.

#include <cmath>
#include <type_traits>
#include <utility>

namespace eikomesh {

using std::abs;
using std::sqrt;

/// The result of a comparison, with a truth value for each lane.
template <typename Real>
using Mask = decltype(std::declval<Real>() < std::declval<Real>());

template <typename Real>
inline constexpr bool is_single = std::is_same_v<Real, double>;

inline double select(bool condition, double yes, double no) { return condition ? yes : no; }
inline bool in_all_lanes(bool condition) { return condition; }
inline bool in_any_lane(bool condition) { return condition; }
inline bool is_nan(double a) { return std::isnan(a); }

/// As std::min and std::max: `a`, if either is NaN.
inline double lesser(double a, double b) { return b < a ? b : a; }
inline double greater(double a, double b) { return a < b ? b : a; }

template <typename Real>
Real clamped(const Real& a, const std::type_identity_t<Real>& low, const std::type_identity_t<Real>& high) {
  return lesser(greater(a, low), high);
}

/// As && and || on all of them, without a branch that could be mispredicted.
template <typename Condition, typename... More>
Condition all_hold(Condition first, More... more) {
  return (first & ... & more);
}

template <typename Condition, typename... More>
Condition any_holds(Condition first, More... more) {
  return (first | ... | more);
}

}  // namespace eikomesh
