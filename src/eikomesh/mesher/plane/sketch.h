#pragma once

#include "eikomesh/mesher/job.h"
#include "eikomesh/mesher/plane/graph.h"

namespace eikomesh::mesher {

/// The edges of a shape and its curves as they were given: they may cross, overlap and lie outside.
/// Polygons' rings are numbered in order, each outline before its holes. The border of any other shape is ring 0,
/// and has the shape on its left unless it is made of loose segments.
Graph sketch(const Job& job);

}  // namespace eikomesh::mesher
