#pragma once

#include <filesystem>
#include <optional>

namespace eikomesh::plot {

/// DejaVuSans.ttf, if it lies beside the program or the module that holds this code. The wheel brings it so, for
/// systems that have no fonts.
std::optional<std::filesystem::path> bundled_font_file();

}  // namespace eikomesh::plot
