#pragma once

#include "eikomesh/plot/plot.h"
#include "eikomesh/plot/view.h"
#include "eikomesh/shading/shading.h"

namespace eikomesh::plot {

/// A finished picture of a relief, with the view of each panel.
struct ReliefFigure {
  Canvas canvas;
  Levels levels;
  View image;
  View rendered;
  View height;
  View surface;
};

ReliefFigure relief_figure(const Image& brightness, const Relief& relief, const PlotOptions& options);

}  // namespace eikomesh::plot
