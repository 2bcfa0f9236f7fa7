#pragma once

#include <memory>

#include "eikomesh/solver/solution.h"
#include "eikomesh/solver/start.h"

namespace eikomesh {

/// A scheme, set up for one setting.
class Engine {
 public:
  explicit Engine(std::shared_ptr<const Setting> setting) : setting_(std::move(setting)) {}
  Engine(const Engine&) = delete;
  Engine& operator=(const Engine&) = delete;
  virtual ~Engine() = default;

  /// Fills u, gradient, source, the visits and the reader. Gradients that the scheme does not know are left zero.
  /// If `wanted` is not empty, only those nodes need a value.
  virtual Solution run(std::shared_ptr<const Start> start, std::span<const Index> wanted) const = 0;

  const std::shared_ptr<const Setting>& setting() const { return setting_; }

 private:
  std::shared_ptr<const Setting> setting_;
};

/// first-order and second-order, by straight steps.
std::shared_ptr<const Engine> make_marching_engine(std::shared_ptr<const Setting> setting);

/// The same two, by steps along the flow.
std::shared_ptr<const Engine> make_flow_engine(std::shared_ptr<const Setting> setting);

std::shared_ptr<const Engine> make_festa_falcone_engine(std::shared_ptr<const Setting> setting);

}  // namespace eikomesh
