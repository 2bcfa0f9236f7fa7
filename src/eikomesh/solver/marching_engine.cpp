#include <numeric>
#include <utility>

#include "eikomesh/marching/order/march.h"
#include "eikomesh/marching/thresholds.h"
#include "eikomesh/marching/update/jet_reader.h"
#include "eikomesh/scheme/cubic_front.h"
#include "eikomesh/solver/engine.h"
#include "eikomesh/solver/interpolant.h"
#include "eikomesh/solver/thresholds.h"

namespace eikomesh {

namespace {

/// Reads u between the nodes with the fronts that second-order steps from.
template <int Dim>
class JetInterpolant : public Interpolant {
 public:
  /// `rest` has the arrays that the Solution lacks. Its sources are empty if they are the Solution's.
  JetInterpolant(std::shared_ptr<const Discretisation> discretisation, std::shared_ptr<const InitialFront> initial,
                 std::shared_ptr<const Stencil<Dim>> stencil, MarchResult rest)
      : Interpolant(std::move(discretisation), std::move(initial)),
        stencil_(std::move(stencil)),
        rest_(std::move(rest)) {}

  bool slopes_at(const Solution& solution, Index cell, std::span<const Weights> sites,
                 std::span<Vec<3>> slopes) const override {
    const StencilCell<Dim>& corners = stencil_->cell(cell);
    if (is_unresolved(corners)) return Interpolant::slopes_at(solution, cell, sites, slopes);
    if (is_clear_of_sources(cell)) {
      Scalars<Dim + 1> u;
      for (int k = 0; k <= Dim; ++k) u[k] = solution.u[corners.nodes[k]];
      // A weak shock may be one front that converges. Its residual as such is the price of not knowing.
      if (const FacetJets<Dim + 1> jets = read_jets(solution, cell, u);
          !has_shock(jets, threshold::distinct_controls)) {
        const Cubic<Dim + 1> cubic = fit_cubic_front(jets).cubic;
        corners.is_steep ? fill_steep_slopes(cubic, cell, sites, slopes) : fill_slopes(cubic, sites, slopes);
        // A cubic whose centre falls inside the cell has slopes without bound.
        const double steepest = threshold::steepest_cubic * (1 + jets.contrast) * greatest_of(corners.lengths);
        if (std::ranges::all_of(slopes,
                                [&](const Vec<3>& slope) { return slope.lpNorm<Eigen::Infinity>() < steepest; }))
          return true;
      }
    }
    fill_linear_slopes(solution, corners.nodes, slopes);
    return false;
  }

  /// Straight steps are taken only where the cubic's own gradient is good enough to steer by.
  Vec<3> control_at(const Solution& solution, Index cell, int corner) const override {
    return is_unresolved(stencil_->cell(cell)) ? Interpolant::control_at(solution, cell, corner) : Vec<3>::Zero();
  }

  bool is_reached_through(Index cell, int corner) const override {
    const Index side = rest_.sides[stencil_->cell(cell).nodes[corner]];
    return side == no_index || discretisation().medium.agree(side, stencil_->sample(cell, corner));
  }

  Provenance provenance(const Solution& solution, Index node) const override {
    const Provenance seeded = Interpolant::provenance(solution, node);
    if (seeded.is_exact || rest_.pivots.empty() || rest_.sides[node] == no_index ||
        !discretisation().coefficients.is_given_by_cells())
      return seeded;
    // A path that bends at a node of an interface could have done better between the nodes.
    const Index pivot = rest_.pivots[node];
    if (pivot != no_index && stencil_->is_on_interface(pivot)) return seeded;
    const Mesh& mesh = discretisation().mesh;
    const Index source = sources_of(solution)[node];
    const Point& start = pivot != no_index ? mesh.point(pivot) : initial().origin(source);
    const double at_start = pivot != no_index ? solution.u[pivot] : initial().origin_time(source);
    const Velocities& velocities = discretisation().medium.velocities();
    const Vec<3> line = to_vec(mesh.point(node)) - to_vec(start);
    const double cost = velocities.is_isotropic() ? step_cost(velocities.speed(rest_.sides[node]), line)
                                                  : step_cost(velocities.matrix(rest_.sides[node]), line);
    const bool is_in_sight = std::abs(solution.u[node] - at_start - cost) < threshold::bracket_rounding * cost;
    return is_in_sight ? Provenance{.is_exact = true, .pivot = pivot} : seeded;
  }

 protected:
  double interpolate(const Solution& solution, const Location& place) const override {
    constexpr std::size_t count = Dim + 1;
    const StencilCell<Dim>& cell = stencil_->cell(place.cell);
    Scalars<count> weights = leading<count>(place.weights);
    Scalars<count> u;
    for (std::size_t k = 0; k < count; ++k) {
      u[k] = solution.u[cell.nodes[k]];
      if (weights[k] > 1 - threshold::weight_of_node) return u[k];
    }
    if (is_unresolved(cell)) return blend(u, weights);
    if (cell.is_steep) weights = weights_by_cost(speed_in(place.cell), weights);

    const FacetJets<count> jets = read_jets(solution, place.cell, u);
    if (!has_shock(jets)) return fit_cubic_front(jets).cubic.at(weights).value;
    double least = infinity;
    for (std::size_t corner = 0; corner < count; ++corner) {
      const FacetJets<count> front = continued_front(jets, corner);
      // A corner without a gradient has no front, and the shock's place is then unknown.
      if (!std::isfinite(blend(front.u, weights))) return blend(u, weights);
      least = std::min(least, fit_cubic_front(front).cubic.at(weights).value);
    }
    return least;
  }

 private:
  FacetJets<Dim + 1> read_jets(const Solution& solution, Index cell, const Scalars<Dim + 1>& u) const {
    std::array<int, Dim + 1> corners;
    std::iota(corners.begin(), corners.end(), 0);
    const Gradients gradients{solution.gradient, rest_.sides, sources_of(solution), rest_.bearings};
    const JetReader<Dim> reader(discretisation(), *stencil_, initial(), gradients);
    if (stencil_->cell(cell).is_steep) return reader.read_steep(cell, corners, u, speed_in(cell));
    const double contrast =
        discretisation().medium.is_isotropic() ? contrast_in<double>(cell) : contrast_in<Mat<3>>(cell);
    return reader.read(cell, corners, u, contrast);
  }

  bool is_unresolved(const StencilCell<Dim>& cell) const {
    return cell.is_twisted || (cell.is_steep && !discretisation().medium.is_isotropic());
  }

  CellVelocity<Dim + 1, double> speed_in(Index cell) const {
    return discretisation().medium.template in_cell<Dim + 1, double>(cell);
  }

  void fill_steep_slopes(const Cubic<Dim + 1>& cubic, Index cell, std::span<const Weights> sites,
                         std::span<Vec<3>> slopes) const {
    const CellVelocity<Dim + 1, double> speed = speed_in(cell);
    for (std::size_t i = 0; i < sites.size(); ++i) {
      const auto value_after = [&](int corner, double shift) {
        Scalars<Dim + 1> weights = leading<Dim + 1>(sites[i]);
        weights[0] -= shift;
        weights[corner] += shift;
        return cubic.at(weights_by_cost(speed, weights)).value;
      };
      const double nudge = threshold::steep_nudge;
      slopes[i].setZero();
      for (int k = 1; k <= Dim; ++k) slopes[i][k - 1] = (value_after(k, nudge) - value_after(k, -nudge)) / (2 * nudge);
    }
  }

  template <typename Velocity>
  double contrast_in(Index cell) const {
    if (discretisation().medium.is_constant_in_cells()) return 0;
    Scalars<Dim> centre;
    centre.fill(1.0 / Dim);
    const auto simplex = stencil_->template simplex<Velocity>({stencil_->cell(cell), cell, 0});
    return MidpointRule<Dim, double, Velocity>(simplex, centre, true).contrast();
  }

  std::span<const Index> sources_of(const Solution& solution) const {
    return rest_.sources.empty() ? solution.source : rest_.sources;
  }

  std::shared_ptr<const Stencil<Dim>> stencil_;
  MarchResult rest_;
};

template <int Dim>
class MarchingEngine : public Engine {
 public:
  explicit MarchingEngine(std::shared_ptr<const Discretisation> shared)
      : Engine(std::move(shared)), stencil_(std::make_shared<const Stencil<Dim>>(*discretisation())) {}

  Solution run(std::shared_ptr<const InitialFront> initial, std::span<const Index> wanted,
               UpwindGraph* upwind) const override {
    MarchResult result = march(*discretisation(), *stencil_, *initial, wanted, upwind);
    Solution solution{.u = std::move(result.u),
                      .gradient = std::move(result.gradients),
                      .source = initial->renumbers_sources() ? result.sources : std::exchange(result.sources, {}),
                      .visits_per_node = result.visits_per_node,
                      .first_order_share = result.first_order_share};
    if (discretisation()->options.scheme == Scheme::second_order) {
      solution.reader =
          std::make_shared<JetInterpolant<Dim>>(discretisation(), std::move(initial), stencil_, std::move(result));
    } else {
      solution.reader = std::make_shared<Interpolant>(discretisation(), std::move(initial));
    }
    return solution;
  }

 private:
  std::shared_ptr<const Stencil<Dim>> stencil_;
};

}  // namespace

std::shared_ptr<const Engine> make_marching_engine(std::shared_ptr<const Discretisation> discretisation) {
  if (discretisation->mesh.dimension() == 2)
    return std::make_shared<const MarchingEngine<2>>(std::move(discretisation));
  return std::make_shared<const MarchingEngine<3>>(std::move(discretisation));
}

}  // namespace eikomesh
