#pragma once

// Fibres are lines, whose signs mean nothing, so they cannot be averaged as vectors.

#include <string>

#include "eikomesh/mesh/mesh.h"

namespace eikomesh {

/// Writes the line that halves the smaller angle between two others, with their mean length.
void bisect_lines(std::span<const double> a, std::span<const double> b, std::span<double> middle);

/// The components of the named point arrays, side by side. Throws InputError if there is no such array.
DataArray gathered_lines(const Labels& labels, const std::vector<std::string>& names);

/// Writes them back.
void scatter_lines(const DataArray& lines, const std::vector<std::string>& names, Labels& labels);

}  // namespace eikomesh
