#pragma once

#include <filesystem>

namespace eikomesh::testing {

/// Reads a file in every way that its extension allows. False if every reader refused it with an InputError.
bool read_every_way(const std::filesystem::path& path);

}  // namespace eikomesh::testing
