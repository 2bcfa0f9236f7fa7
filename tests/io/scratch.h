#pragma once

#include <cstdlib>
#include <filesystem>
#include <fstream>
#include <string>

#include "eikomesh/error.h"

namespace eikomesh::testing {

/// An empty folder that lasts as long as one test. Its name has a blank and an accent, as users' folders do.
class ScratchFiles {
 public:
  ScratchFiles() {
    std::string pattern = (std::filesystem::temp_directory_path() / "eikomesh données XXXXXX").string();
    if (::mkdtemp(pattern.data()) == nullptr) throw Error("no scratch folder");
    folder_ = pattern;
  }

  ScratchFiles(const ScratchFiles&) = delete;
  ScratchFiles& operator=(const ScratchFiles&) = delete;

  ~ScratchFiles() {
    std::error_code ignored;
    std::filesystem::remove_all(folder_, ignored);
  }

  std::filesystem::path path(std::string_view name) const { return folder_ / name; }

  std::filesystem::path file(std::string_view name, std::string_view bytes) const {
    std::ofstream(path(name), std::ios::binary) << bytes;
    return path(name);
  }

  auto file_count() const { return std::distance(std::filesystem::directory_iterator(folder_), {}); }

 private:
  std::filesystem::path folder_;
};

}  // namespace eikomesh::testing
