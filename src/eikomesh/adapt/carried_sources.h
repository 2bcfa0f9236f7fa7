#pragma once

#include "eikomesh/mesh/bisect.h"
#include "eikomesh/sources/source.h"

namespace eikomesh {

struct RefinedSources {
  Refinement refinement;
  std::vector<Source> sources;
};

/// `bisect`, with the same sources on the finer mesh: their simplices are split, and their arrays carried over.
RefinedSources bisect_with_sources(const Mesh& mesh, std::span<const int> times, const std::vector<std::string>& fibres,
                                   std::vector<Source> sources);

}  // namespace eikomesh
