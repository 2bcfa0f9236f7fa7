#pragma once

// The operations of real.h on several numbers at once, through xsimd.

#include <xsimd/xsimd.hpp>

#include "eikomesh/support/real.h"
#include "eikomesh/support/vectors.h"

namespace eikomesh {

template <typename Register>
struct Batch;

template <typename Register>
struct BatchMask {
  using Half = typename Register::batch_bool_type;

  BatchMask() = default;
  BatchMask(bool value) : low(value), high(value) {}
  BatchMask(const Half& lower, const Half& upper) : low(lower), high(upper) {}

  friend BatchMask operator&(const BatchMask& a, const BatchMask& b) { return {a.low & b.low, a.high & b.high}; }
  friend BatchMask operator|(const BatchMask& a, const BatchMask& b) { return {a.low | b.low, a.high | b.high}; }
  friend BatchMask operator&&(const BatchMask& a, const BatchMask& b) { return a & b; }
  friend BatchMask operator||(const BatchMask& a, const BatchMask& b) { return a | b; }
  friend BatchMask operator!(const BatchMask& a) { return {~a.low, ~a.high}; }
  friend bool in_all_lanes(const BatchMask& a) { return xsimd::all(a.low & a.high); }
  friend bool in_any_lane(const BatchMask& a) { return xsimd::any(a.low | a.high); }

  friend Batch<Register> select(const BatchMask& condition, const Batch<Register>& yes, const Batch<Register>& no) {
    return {xsimd::select(condition.low, yes.low, no.low), xsimd::select(condition.high, yes.high, no.high)};
  }

  Half low;
  Half high;
};

/// Two vector registers of doubles. A step is one long chain of roots and quotients, and the second register is worked
/// on while the first waits.
template <typename Register>
struct Batch {
  using Truth = BatchMask<Register>;
  static constexpr std::size_t lanes = 2 * Register::size;

  Batch() = default;
  Batch(double value) : low(value), high(value) {}
  Batch(const Register& lower, const Register& upper) : low(lower), high(upper) {}

  static Batch load(const double* from) {
    return {Register::load_unaligned(from), Register::load_unaligned(from + Register::size)};
  }

  void store(double* to) const {
    low.store_unaligned(to);
    high.store_unaligned(to + Register::size);
  }

  friend Batch operator+(const Batch& a, const Batch& b) { return {a.low + b.low, a.high + b.high}; }
  friend Batch operator-(const Batch& a, const Batch& b) { return {a.low - b.low, a.high - b.high}; }
  friend Batch operator*(const Batch& a, const Batch& b) { return {a.low * b.low, a.high * b.high}; }
  friend Batch operator/(const Batch& a, const Batch& b) { return {a.low / b.low, a.high / b.high}; }
  friend Batch operator-(const Batch& a) { return {-a.low, -a.high}; }
  Batch& operator+=(const Batch& b) { return *this = *this + b; }
  Batch& operator-=(const Batch& b) { return *this = *this - b; }
  Batch& operator*=(const Batch& b) { return *this = *this * b; }

  friend Truth operator<(const Batch& a, const Batch& b) { return {a.low < b.low, a.high < b.high}; }
  friend Truth operator<=(const Batch& a, const Batch& b) { return {a.low <= b.low, a.high <= b.high}; }
  friend Truth operator==(const Batch& a, const Batch& b) { return {a.low == b.low, a.high == b.high}; }
  friend Truth operator>(const Batch& a, const Batch& b) { return b < a; }
  friend Truth operator>=(const Batch& a, const Batch& b) { return b <= a; }

  friend Batch lesser(const Batch& a, const Batch& b) { return select(b < a, b, a); }
  friend Batch greater(const Batch& a, const Batch& b) { return select(a < b, b, a); }
  friend Batch sqrt(const Batch& a) { return {xsimd::sqrt(a.low), xsimd::sqrt(a.high)}; }
  friend Batch abs(const Batch& a) { return {xsimd::abs(a.low), xsimd::abs(a.high)}; }
  friend Truth is_nan(const Batch& a) { return {xsimd::isnan(a.low), xsimd::isnan(a.high)}; }

  Register low;
  Register high;
};

}  // namespace eikomesh

/// Lets Eigen's vectors and matrices hold batches.
template <typename Register>
struct Eigen::NumTraits<eikomesh::Batch<Register>> : Eigen::NumTraits<double> {
  using Real = eikomesh::Batch<Register>;
  using NonInteger = Real;
  using Nested = Real;
  using Literal = Real;
};
