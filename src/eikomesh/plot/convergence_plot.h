#pragma once

#include <filesystem>
#include <string>
#include <vector>

namespace eikomesh {

/// One measure of the error, at each mesh size.
struct ErrorCurve {
  std::string name{};
  std::vector<double> errors{};
};

struct ConvergencePlot {
  std::string title{};
  std::vector<double> sizes{};
  std::vector<ErrorCurve> curves{};
};

/// An SVG of error against size on logarithmic axes, with each curve's fitted order and reference slopes.
/// Errors that are zero or not finite have no place on such axes and are left out.
/// Throws InputError if a size is not positive or a curve does not have one error for each size.
std::string convergence_svg(const ConvergencePlot& plot);

/// Writes that SVG to a file.
void plot_convergence(const std::filesystem::path& path, const ConvergencePlot& plot);

}  // namespace eikomesh
