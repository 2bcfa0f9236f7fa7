#pragma once

#include <filesystem>

#include "eikomesh/plot/plot.h"
#include "eikomesh/shading/shading.h"

namespace eikomesh {

/// Writes a PNG of four panels: the image, the image that the recovered surface would give, its height, and the surface
/// itself. Of the options, the title, the view and the width are used.
void plot_relief(const std::filesystem::path& path, const Image& brightness, const Relief& relief,
                 const PlotOptions& options = {});

}  // namespace eikomesh
