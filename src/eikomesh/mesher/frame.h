#pragma once

#include "eikomesh/medium/field.h"

namespace eikomesh::mesher {

/// The coordinates in which a domain is meshed. A domain far from the origin is moved there, without rounding.
class Frame {
 public:
  explicit Frame(const Box& bounds);

  Point local(const Point& world) const;
  Point world(const Point& local) const {
    return {local[0] + origin_[0], local[1] + origin_[1], local[2] + origin_[2]};
  }
  /// Takes local points. Those outside the domain's box, where a formula may mean nothing, count as on it.
  Field local(const Field& field) const;

  /// The domain's box, in local coordinates.
  const Box& box() const { return box_; }
  double extent() const { return box_.longest_side(); }
  /// The spacing of floating-point numbers at the domain's place in the world.
  double rounding() const { return rounding_; }

  /// A little less than a size, so that edges obey it after their ends are rounded.
  double safe_size(double size) const { return size - 8 * rounding_; }

 private:
  Point origin_{};
  Box box_;
  double rounding_ = 0;
};

}  // namespace eikomesh::mesher
