#pragma once

#include <memory>

#include "eikomesh/marching/upwind_graph.h"
#include "eikomesh/solver/solution.h"
#include "eikomesh/sources/initial_front.h"

namespace eikomesh {

/// A scheme, set up for one discretisation.
class Engine {
 public:
  explicit Engine(std::shared_ptr<const Discretisation> discretisation) : discretisation_(std::move(discretisation)) {}
  Engine(const Engine&) = delete;
  Engine& operator=(const Engine&) = delete;
  virtual ~Engine() = default;

  /// Fills u, gradient, source, the visits and the reader. Gradients that the scheme does not know are left zero.
  /// If `wanted` is not empty, only those nodes need a value. `upwind` is filled unless it is null.
  virtual Solution run(std::shared_ptr<const InitialFront> initial, std::span<const Index> wanted,
                       UpwindGraph* upwind) const = 0;

  const std::shared_ptr<const Discretisation>& discretisation() const { return discretisation_; }

 private:
  std::shared_ptr<const Discretisation> discretisation_;
};

/// The one of those below that the discretisation asks for.
std::shared_ptr<const Engine> make_engine(std::shared_ptr<const Discretisation> discretisation);

/// first-order and second-order, by straight steps.
std::shared_ptr<const Engine> make_marching_engine(std::shared_ptr<const Discretisation> discretisation);

/// The same two, by steps along the flow.
std::shared_ptr<const Engine> make_flow_engine(std::shared_ptr<const Discretisation> discretisation);

std::shared_ptr<const Engine> make_festa_falcone_engine(std::shared_ptr<const Discretisation> discretisation);

}  // namespace eikomesh
