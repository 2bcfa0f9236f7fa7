#pragma once

// Two corrections of a second-order step that look beyond its simplex. These functions gather their data.

#include "eikomesh/marching/stencil/stencil.h"
#include "eikomesh/marching/update/node_state.h"
#include "eikomesh/scheme/jet_step.h"
#include "eikomesh/sources/initial_front.h"

namespace eikomesh {

/// Applies correct_for_bulges, with the polynomial of the mesh's cell that the step starts in.
template <int Dim>
void add_bulges(const Discretisation& discretisation, const Stencil<Dim>& stencil, const Facet<Dim>& facet,
                const Scalars<std::size_t{Dim}>& foot, Arrival& arrival);

/// Raises a step that breaks least_apparent_slowness to the cone that the bound describes.
template <int Dim>
void bound_apparent_slowness(const Discretisation& discretisation, const Stencil<Dim>& stencil,
                             const InitialFront& initial, const MarchNodes& nodes, const Facet<Dim>& facet,
                             const Foot<std::size_t{Dim}>& foot, Arrival& arrival);

}  // namespace eikomesh
