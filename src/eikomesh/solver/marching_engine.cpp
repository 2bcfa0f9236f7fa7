#include <utility>

#include "eikomesh/solver/engine.h"
#include "eikomesh/solver/jet_interpolant.h"

namespace eikomesh {

namespace {

template <int Dim>
class MarchingEngine : public Engine {
 public:
  explicit MarchingEngine(std::shared_ptr<const Discretisation> shared)
      : Engine(std::move(shared)), stencil_(std::make_shared<const Stencil<Dim>>(*discretisation())) {}

  Solution run(std::shared_ptr<const InitialFront> initial, std::span<const Index> wanted,
               UpwindGraph* upwind) const override {
    const auto result = std::make_shared<MarchResult>(march(*discretisation(), *stencil_, *initial, wanted, upwind));
    return solution_of_march<Dim>(discretisation(), std::move(initial), stencil_, result);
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
