#pragma once

// Single simplices with exact data. No test in this folder builds a mesh.

#include <boost/test/unit_test.hpp>
#include <functional>
#include <random>

#include "eikomesh/scheme/hopf_lax.h"
#include "eikomesh/scheme/jet_step.h"

namespace eikomesh::testing {

/// An exact solution in an isotropic medium.
struct Wave {
  std::function<double(const Vec<3>&)> u;
  std::function<Vec<3>(const Vec<3>&)> gradient;
  std::function<double(const Vec<3>&)> speed = [](const Vec<3>&) { return 1.0; };
  double origin_time = -infinity;
};

inline Wave plane_wave(const Vec<3>& direction) {
  return {[=](const Vec<3>& x) { return 5 + direction.dot(x); }, [=](const Vec<3>&) { return direction; }};
}

inline Wave cone_about(const Vec<3>& centre) {
  return {[=](const Vec<3>& x) { return 5 + (x - centre).norm(); },
          [=](const Vec<3>& x) -> Vec<3> { return (x - centre).normalized(); }};
}

/// From a point source where the speed is 2 + y. Its rays are circles.
inline Wave wave_in_speed_gradient(const Vec<3>& source) {
  const auto speed = [](const Vec<3>& x) { return 2 + x[1]; };
  const auto cosh = [=](const Vec<3>& x) { return 1 + (x - source).squaredNorm() / (2 * speed(x) * speed(source)); };
  const auto gradient = [=](const Vec<3>& x) -> Vec<3> {
    const Vec<3> of_cosh = (x - source) / (speed(x) * speed(source)) - (cosh(x) - 1) / speed(x) * Vec<3>::UnitY();
    return of_cosh / std::sqrt(cosh(x) * cosh(x) - 1);
  };
  return {[=](const Vec<3>& x) { return std::acosh(cosh(x)); }, gradient, speed, 0};
}

/// A facet with N corners, for a target at the origin.
template <std::size_t N>
struct TestFacet {
  Corners<N> corners;

  /// About one `size` away, across the x axis.
  static TestFacet random(std::mt19937& engine, double size) {
    std::uniform_real_distribution<double> noise(-0.15, 0.15);
    const std::array<Vec<3>, 3> regular{{{-1, -0.6, -0.4}, {-1, 0.6, -0.4}, {-1, 0, 0.7}}};
    TestFacet facet;
    for (std::size_t k = 0; k < N; ++k) {
      for (int axis = 0; axis < 3; ++axis)
        facet.corners[k][axis] = axis < static_cast<int>(N) ? size * (regular[k][axis] + noise(engine)) : 0;
    }
    return facet;
  }

  CostSimplex<N> costs(const Wave& wave) const {
    const double speed = wave.speed(Vec<3>::Zero());
    CostSimplex<N> simplex;
    for (std::size_t i = 0; i < N; ++i) {
      simplex.u[i] = wave.u(corners[i]);
      simplex.to_target[i] = corners[i].norm() / speed;
      for (std::size_t j = 0; j < i; ++j) simplex.sides[simplex_edge(i, j)] = (corners[i] - corners[j]).norm() / speed;
    }
    return simplex;
  }

  StepSimplex<N> simplex(const Wave& wave) const {
    StepSimplex<N> result;
    result.at_target = wave.speed(Vec<3>::Zero());
    for (std::size_t k = 0; k < N; ++k) {
      result.edges[k] = -corners[k];
      result.at_corners[k] = wave.speed(corners[k]);
    }
    return result;
  }

  double slope(const Wave& wave, std::size_t i, std::size_t j) const {
    return wave.gradient(corners[i]).dot(corners[j] - corners[i]);
  }

  FacetJets<N> jets(const Wave& wave, double contrast = 0) const {
    const CostSimplex<N> known = costs(wave);
    FacetJets<N> result{.u = known.u, .contrast = contrast, .origin_time = wave.origin_time};
    result.origin_times.fill(wave.origin_time);
    for (std::size_t i = 0; i < N; ++i) {
      for (std::size_t j = 0; j < N; ++j) {
        if (i == j) continue;
        result.length[i][j] = known.sides[simplex_edge(i, j)];
        result.excess[i][j] = tangent_excess(known.u[j] - known.u[i], slope(wave, i, j), result.length[i][j], contrast);
      }
    }
    return result;
  }

  SimplexStep<N> second_order_step(const Wave& wave) const {
    const Scalars<N> guess = hopf_lax(costs(wave)).weights;
    const MidpointRule<N> rule(simplex(wave), guess, true);
    return jet_step(rule, jets(wave, rule.contrast()), guess, 0.0);
  }
};

/// A direction within 10 degrees of the x axis, so that its ray crosses a random facet.
template <std::size_t N>
Vec<3> random_heading(std::mt19937& engine) {
  std::uniform_real_distribution<double> noise(-0.1, 0.1);
  const double y = noise(engine);
  return Vec<3>(1, y, N == 3 ? noise(engine) : 0).normalized();
}

}  // namespace eikomesh::testing
