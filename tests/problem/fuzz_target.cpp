// What tools/fuzz runs on each problem file and formula.

#include "eikomesh/io/input.h"
#include "eikomesh/problem/detail/description.h"
#include "eikomesh/problem/formula.h"
#include "support/errors.h"
#include "support/fuzz.h"

namespace eikomesh::testing {

void fuzz(const std::filesystem::path& path) {
  refusal([&] {
    const std::string text = read_text(path);
    if (path.extension() == ".formula") {
      parse_formula(text, {{"a", 2}})({0.5, 0.25, 1});
    } else if (text.find("file") == std::string::npos && text.find('\\') == std::string::npos) {
      // The key "file", which escapes could spell too, would open any file on the machine.
      read_description(text, {}, path);
    }
  });
}

}  // namespace eikomesh::testing
