#pragma once

#include "eikomesh/sources/geodesics/windows.h"

namespace eikomesh {

/// The part of a piece in each cell of a surface that it touches. A segment is a chord, and counts by its shadow.
std::vector<Origin> piece_origins(const Discretisation& discretisation, const SourcePiece& piece);

}  // namespace eikomesh
