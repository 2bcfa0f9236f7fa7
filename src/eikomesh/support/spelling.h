#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace eikomesh {

/// "a, b or c", cut short if there are very many words.
std::string list_of(const std::vector<std::string>& words, std::string_view conjunction = "or");

/// What to tell someone who typed a word that is not known: `did you mean "size"?` if a known word is close, and
/// otherwise `use a, b or c`.
std::string suggest(std::string_view typed, const std::vector<std::string>& known);

}  // namespace eikomesh
