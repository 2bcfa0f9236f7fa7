#include <numeric>
#include <utility>

#include "eikomesh/marching/order/march.h"
#include "eikomesh/marching/thresholds.h"
#include "eikomesh/marching/update/jet_reader.h"
#include "eikomesh/scheme/cubic_front.h"
#include "eikomesh/solver/engine.h"
#include "eikomesh/solver/interpolant.h"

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

 protected:
  double interpolate(const Solution& solution, const Location& place) const override {
    constexpr std::size_t count = Dim + 1;
    const StencilCell<Dim>& cell = stencil_->cell(place.cell);
    const Scalars<count> weights = leading<count>(place.weights);
    Scalars<count> u;
    for (std::size_t k = 0; k < count; ++k) {
      u[k] = solution.u[cell.nodes[k]];
      if (weights[k] > 1 - threshold::weight_of_node) return u[k];
    }
    if (cell.is_twisted) return blend(u, weights);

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
    Scalars<Dim> centre;
    centre.fill(1.0 / Dim);
    const MidpointRule<Dim, double, Mat<3>> rule(stencil_->template simplex<Mat<3>>({stencil_->cell(cell), cell, 0}),
                                                 centre, !discretisation().medium.is_constant_in_cells());
    const Gradients gradients{solution.gradient, rest_.sides, rest_.sources.empty() ? solution.source : rest_.sources,
                              rest_.bearings};
    return JetReader<Dim>(discretisation(), *stencil_, initial(), gradients).read(cell, corners, u, rule.contrast());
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
