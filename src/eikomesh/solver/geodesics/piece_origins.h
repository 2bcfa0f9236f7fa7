#pragma once

#include "eikomesh/solver/geodesics/windows.h"

namespace eikomesh {

/// The part of a piece in each cell of a surface that it touches. A segment is a chord, and counts by its shadow.
std::vector<Origin> piece_origins(const Setting& setting, const SourcePiece& piece);

}  // namespace eikomesh
