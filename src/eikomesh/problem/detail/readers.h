#pragma once

// Each function reads its part of the file into the Description. The geometry comes first: the rest depends on it.

#include "eikomesh/problem/detail/entry.h"

namespace eikomesh {

/// [domain], [mesh], [[interface]] and [[degeneracy]].
void read_geometry(const Entry& root);
/// [equation].
void read_equation(const Entry& root);
/// [[source]], [[boundary]] and [receivers].
void read_sources(const Entry& root);

/// A number, a formula or a raster. `nodata` is the value of pixels that have none, unless the entry gives one.
Field read_free_field(const Entry& entry, std::optional<double> nodata = {});
/// Any field.
OnMesh<Field> read_field(const Entry& entry);
/// The name under which the mesh will hold { array = ... }. One of another file is noted, to be fetched.
std::string note_array(const Entry& entry);
/// Each component of { array = ... }.
OnMesh<std::vector<Field>> read_components(const Entry& entry);

/// A field that is known already, and only has to fit the mesh.
OnMesh<Field> fixed_field(const Field& field, const Place& place);

/// True for { array = ... } and { regions = ... }.
bool is_mesh_field(const Entry& entry);

/// The z of points that are typed as [x, y]; none if the geometry needs three coordinates.
std::optional<double> plane_of(const Geometry& geometry);

}  // namespace eikomesh
