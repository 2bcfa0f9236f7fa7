#pragma once

// A reflected wave, as two first arrivals: from the sources to the reflector, and on from there with those times as its
// data. Both keep to the sources' side, so no head wave comes in between.

#include <map>
#include <mutex>

#include "eikomesh/solver/engine.h"

namespace eikomesh {

class Reflector {
 public:
  /// For the group that the engine's options name. Throws InputError if the mesh has none.
  explicit Reflector(std::shared_ptr<const Engine> engine);

  /// As Solver::solve_until. Throws InputError unless the sources reach the reflector, and from one side only.
  Solution solve(const std::vector<Source>& sources, const std::vector<Point>& receivers) const;

 private:
  /// Which parts hold a source.
  std::vector<bool> parts_with(const std::vector<Source>& sources) const;

  /// One for which all other parts are obstacles.
  std::shared_ptr<const Engine> engine_for(const std::vector<bool>& open_parts) const;

  Source source_on_reflector(const Solution& incident) const;

  std::shared_ptr<const Engine> engine_;
  std::string name_;
  std::vector<Index> facets_;
  std::vector<std::array<Index, 2>> cells_beside_;  ///< For each facet that has two.
  std::vector<Index> parts_;  ///< For each cell, the number of the part of the mesh that the reflector leaves it in.
  Index part_count_ = 0;

  mutable std::mutex making_engine_;
  mutable std::map<std::vector<bool>, std::shared_ptr<const Engine>> engines_;
};

}  // namespace eikomesh
