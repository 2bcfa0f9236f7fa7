#pragma once

#include "eikomesh/error.h"
#include "eikomesh/mesher/domain.h"

namespace eikomesh::mesher {

/// The mesh with a group for each name among the interfaces that it follows.
Mesh with_named_interfaces(Mesh mesh, const std::vector<Curve>& interfaces, Warnings* warnings);

}  // namespace eikomesh::mesher
