#pragma once

#include <filesystem>

namespace eikomesh::testing {

/// Gives a file to the code under test, which may refuse it with an InputError but must do nothing worse.
/// A folder's fuzz_target.cpp defines it, and tools/fuzz calls it.
void fuzz(const std::filesystem::path& path);

}  // namespace eikomesh::testing
