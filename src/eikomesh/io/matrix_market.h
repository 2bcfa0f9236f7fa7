#pragma once

#include <filesystem>

#include "eikomesh/analysis/sensitivity.h"

namespace eikomesh {

/// Writes the coordinate format, real and general, row by row. Its indices count from 1, and numbers read back exactly.
void write_matrix_market(const std::filesystem::path& path, const Jacobian& matrix);

}  // namespace eikomesh
