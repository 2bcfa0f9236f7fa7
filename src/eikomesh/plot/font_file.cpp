#include "eikomesh/plot/font_file.h"

#include <dlfcn.h>

namespace eikomesh::plot {

std::optional<std::filesystem::path> bundled_font_file() {
  const char* const name = "DejaVuSans.ttf";
  Dl_info holder{};
  if (dladdr(name, &holder) == 0 || holder.dli_fname == nullptr) return std::nullopt;
  const std::filesystem::path file = std::filesystem::path(holder.dli_fname).replace_filename(name);
  // A program that was found on PATH is known only by its name, which says nothing of its folder.
  std::error_code unreadable;
  if (!file.is_absolute() || !std::filesystem::is_regular_file(file, unreadable)) return std::nullopt;
  return file;
}

}  // namespace eikomesh::plot
