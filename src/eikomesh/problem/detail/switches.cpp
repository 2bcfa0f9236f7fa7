#include "eikomesh/problem/detail/switches.h"

#include <algorithm>
#include <span>

namespace eikomesh {
namespace {

using Tokens = std::span<const std::string_view>;

std::string text_of(Tokens tokens) {
  return tokens.empty() ? "" : std::string(tokens.front().data(), tokens.back().data() + tokens.back().size());
}

std::string bracketed(Tokens tokens) { return tokens.size() == 1 ? text_of(tokens) : "(" + text_of(tokens) + ")"; }

int nesting_of(std::string_view token) { return token == "(" ? 1 : token == ")" ? -1 : 0; }

/// The sum or product next to a token, on the side that `step` of 1 or -1 says.
Tokens operand_beside(Tokens tokens, std::ptrdiff_t at, int step) {
  std::ptrdiff_t end = at + step;
  for (int depth = 0; end >= 0 && end < std::ssize(tokens); end += step) {
    depth += step * nesting_of(tokens[end]);
    if (depth < 0 || (depth == 0 && tokens[end].find_first_of("?:,&|<>=") == 0)) break;
  }
  return tokens.subspan(std::min(at, end) + 1, std::abs(end - at) - 1);
}

/// What is in the parentheses that end before a token, or else the one token before it.
Tokens base_before(Tokens tokens, std::size_t at) {
  std::size_t first = at - 1;
  for (int depth = nesting_of(tokens[first]); depth < 0;) depth += nesting_of(tokens[--first]);
  if (first + 1 == at) return tokens.subspan(first, 1);
  const bool is_call = first > 0 && std::isalpha(static_cast<unsigned char>(tokens[first - 1][0])) != 0;
  return is_call ? tokens.subspan(first - 1, at - first + 1) : tokens.subspan(first + 1, at - first - 2);
}

/// A band |a| < b has two sides, which a mesh finds even where no node lies between them.
void add_comparison(Tokens one, Tokens other, std::vector<std::string>& found) {
  const auto is_magnitude = [](Tokens side) {
    return side.size() > 3 && side[0] == "abs" && operand_beside(side, 1, 1).size() + 3 == side.size();
  };
  if (is_magnitude(other)) std::swap(one, other);
  if (is_magnitude(one)) {
    one = operand_beside(one, 1, 1);
    found.push_back(text_of(one) + " + " + bracketed(other));
  }
  found.push_back(text_of(other) == "0" ? text_of(one) : text_of(one) + " - " + bracketed(other));
}

void add_call(Tokens tokens, std::ptrdiff_t at, std::vector<std::string>& found) {
  const std::string_view name = tokens[at];
  const Tokens argument = operand_beside(tokens, at + 1, 1);
  const std::ptrdiff_t after = at + 2 + std::ssize(argument);
  if (after >= std::ssize(tokens) || tokens[after] != (name == "mod" ? "," : ")")) return;
  if (name == "sign" || name == "abs") found.push_back(text_of(argument));
  if (name == "floor" || name == "ceil") found.push_back("sin(pi * " + bracketed(argument) + ")");
  if (name == "rint") found.push_back("cos(pi * " + bracketed(argument) + ")");
  if (name == "mod")
    found.push_back("sin(pi * " + bracketed(argument) + " / " + bracketed(operand_beside(tokens, after, 1)) + ")");
}

}  // namespace

std::vector<std::string> switches_in_formula(std::string_view text) {
  const std::vector<std::string_view> tokens = split_formula(text);
  std::vector<std::string> found;
  for (std::ptrdiff_t at = 0; at + 1 < std::ssize(tokens); ++at) {
    if (tokens[at][0] == '<' || tokens[at][0] == '>') {
      add_comparison(operand_beside(tokens, at, -1), operand_beside(tokens, at, 1), found);
    } else if (tokens[at] == "^") {
      found.push_back(text_of(base_before(tokens, at)));
    } else if (tokens[at + 1] == "(") {
      add_call(tokens, at, found);
    }
  }
  return found;
}

}  // namespace eikomesh
