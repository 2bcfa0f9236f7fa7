#include "eikomesh/solver/engine.h"

#include <numeric>

#include "eikomesh/solver/marching/march.h"
#include "eikomesh/solver/marching/step_geometry.h"
#include "eikomesh/solver/reader.h"

namespace eikomesh {

namespace {

/// Reads u between the nodes with the fronts that second-order steps from.
template <int Dim>
class CurvedReader : public Reader {
 public:
  CurvedReader(std::shared_ptr<const Setting> setting, std::shared_ptr<const Start> start,
               std::shared_ptr<const Stencil<Dim>> stencil, GradientLabels labels)
      : Reader(std::move(setting), std::move(start)), stencil_(std::move(stencil)), labels_(std::move(labels)) {}

 protected:
  double interpolate(const Solution& solution, const Location& place) const override {
    constexpr std::size_t count = Dim + 1;
    std::array<int, count> corners;
    std::iota(corners.begin(), corners.end(), 0);
    Scalars<count> u;
    Scalars<count> weights;
    for (std::size_t k = 0; k < count; ++k) {
      u[k] = solution.u[setting().mesh.cell(place.cell)[k]];
      weights[k] = place.weights[k];
      if (weights[k] > 1 - 1e-12) return u[k];
    }
    const JetReader<Dim> jets(setting(), *stencil_, start(),
                              {solution.gradient, labels_.sides,
                               labels_.sources.empty() ? solution.source : labels_.sources, labels_.bearings});
    if (stencil_->cell(place.cell).is_twisted) return blend(u, weights);
    Scalars<Dim> centre;
    centre.fill(1.0 / Dim);
    const double contrast = StepGeometry<Dim, Mat<3>>(setting(), *stencil_, place.cell, 0, centre).contrast();
    const CornerData<count> data = jets.read(place.cell, corners, u, contrast);
    if (!data.has_kink()) return CubicFront<count>(data).at(weights).value;
    double least = infinity;
    for (std::size_t corner = 0; corner < count; ++corner) {
      const CornerData<count> front = data.front_from(corner);
      // A corner without a gradient has no front, and the kink's place is then unknown.
      if (!std::isfinite(blend(front.u, weights))) return blend(u, weights);
      least = std::min(least, CubicFront<count>(front).at(weights).value);
    }
    return least;
  }

 private:
  std::shared_ptr<const Stencil<Dim>> stencil_;
  GradientLabels labels_;
};

template <int Dim>
class MarchingEngine : public Engine {
 public:
  explicit MarchingEngine(std::shared_ptr<const Setting> shared)
      : Engine(std::move(shared)), stencil_(std::make_shared<const Stencil<Dim>>(*setting())) {}

  Solution run(std::shared_ptr<const Start> start, std::span<const Index> wanted) const override {
    Solution solution;
    GradientLabels labels = March<Dim>(*setting(), *stencil_, *start, wanted).run(solution);
    if (setting()->options.scheme == Scheme::second_order) {
      solution.reader = std::make_shared<CurvedReader<Dim>>(setting(), std::move(start), stencil_, std::move(labels));
    } else {
      solution.reader = std::make_shared<Reader>(setting(), std::move(start));
    }
    return solution;
  }

 private:
  std::shared_ptr<const Stencil<Dim>> stencil_;
};

}  // namespace

std::shared_ptr<const Engine> make_marching_engine(std::shared_ptr<const Setting> setting) {
  if (setting->mesh.dimension() == 2) return std::make_shared<const MarchingEngine<2>>(std::move(setting));
  return std::make_shared<const MarchingEngine<3>>(std::move(setting));
}

}  // namespace eikomesh
