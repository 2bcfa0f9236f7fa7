#pragma once

#include <string>

#include "eikomesh/mesher/frame.h"

namespace eikomesh::mesher {

/// A level set in local coordinates. Zero counts as positive, so that every place is on one side.
/// Throws InputError, naming the place, where it is not a number.
class LevelSet {
 public:
  /// `name` says in messages whose level set it is.
  LevelSet(const Field& field, const Frame& frame, std::string name);

  double operator()(const Point& point) const;
  std::vector<double> operator()(std::span<const Point> points) const;

  /// The value and the gradient, by differences within the box.
  std::pair<double, Point> linearised(const Point& point) const;
  std::pair<double, Point> linearised(const Point& point, double step) const;

  /// The zero, to rounding, between two points on different sides.
  Point root(const Point& a, double at_a, const Point& b, double at_b) const;

  /// The first zero on the way from a point along `uphill`, or against it from the positive side, within eight times
  /// its length.
  std::optional<Point> project(const Point& point, const Point& uphill) const;

  /// Clears coordinates that only rounding keeps from zero.
  Point tidied(Point point) const;

  /// The kinks of a raster come from its pixels, not from the shape that it shows.
  bool is_raster() const { return is_raster_; }

  const std::string& name() const { return name_; }

 private:
  double checked(double value, const Point& place) const;

  Frame frame_;
  Field field_;
  std::string name_;
  bool is_raster_;
};

}  // namespace eikomesh::mesher
