#include "eikomesh/support/spelling.h"

#include <algorithm>

#include "eikomesh/support/message.h"

namespace eikomesh {

namespace {

bool same_letter(char a, char b) {
  const auto fold = [](char c) { return c >= 'A' && c <= 'Z' ? c - 'A' + 'a' : c == '-' ? '_' : c; };
  return fold(a) == fold(b);
}

/// The fewest insertions, deletions, replacements and swaps of neighbours that turn one word into the other.
std::size_t edit_distance(std::string_view a, std::string_view b) {
  std::vector<std::vector<std::size_t>> cost(a.size() + 1, std::vector<std::size_t>(b.size() + 1));
  for (std::size_t i = 0; i <= a.size(); ++i) {
    for (std::size_t j = 0; j <= b.size(); ++j) {
      if (i == 0 || j == 0) {
        cost[i][j] = i + j;
        continue;
      }
      cost[i][j] = std::min(
          {cost[i - 1][j] + 1, cost[i][j - 1] + 1, cost[i - 1][j - 1] + (same_letter(a[i - 1], b[j - 1]) ? 0 : 1)});
      if (i > 1 && j > 1 && same_letter(a[i - 1], b[j - 2]) && same_letter(a[i - 2], b[j - 1])) {
        cost[i][j] = std::min(cost[i][j], cost[i - 2][j - 2] + 1);
      }
    }
  }
  return cost[a.size()][b.size()];
}

}  // namespace

std::string list_of(const std::vector<std::string>& words, std::string_view conjunction) {
  constexpr std::size_t most = 40;
  std::string text;
  for (std::size_t i = 0; i < words.size(); ++i) {
    if (i == most) return message(text, " ", conjunction, " ", words.size() - most, " more");
    if (i > 0) text += i + 1 == words.size() ? message(" ", conjunction, " ") : ", ";
    text += words[i];
  }
  return text;
}

std::string suggest(std::string_view typed, const std::vector<std::string>& known) {
  constexpr std::size_t longest_compared = 64;
  typed = typed.substr(0, longest_compared);
  const std::string* nearest = nullptr;
  std::size_t least = 0;
  for (const std::string& word : known) {
    const std::size_t edits = edit_distance(typed, std::string_view(word).substr(0, longest_compared));
    const bool shortened = typed.size() >= 3 && word.size() >= 3 && (word.starts_with(typed) || typed.ends_with(word));
    const bool close = shortened || 5 * edits <= 2 * std::max(typed.size(), word.size());
    if (close && (nearest == nullptr || edits < least)) {
      nearest = &word;
      least = edits;
    }
  }
  if (nearest != nullptr) return message("did you mean \"", *nearest, "\"?");
  return known.empty() ? "there is none" : "use " + list_of(known);
}

}  // namespace eikomesh
