#include "eikomesh/problem/formula.h"

#include <muParser.h>
#include <tbb/parallel_for.h>
#include <tbb/task_arena.h>

#include <algorithm>
#include <cmath>
#include <memory>
#include <numbers>

#include "eikomesh/error.h"
#include "eikomesh/problem/detail/switches.h"
#include "eikomesh/support/message.h"
#include "eikomesh/support/spelling.h"

namespace eikomesh {

namespace {

/// A parser with its own x, y and z, so each thread needs its own.
class Evaluator {
 public:
  Evaluator() {
    parser_.DefineVar("x", &position_[0]);
    parser_.DefineVar("y", &position_[1]);
    parser_.DefineVar("z", &position_[2]);
    parser_.DefineConst("pi", std::numbers::pi);
    parser_.DefineConst("inf", infinity);

    // muparser's own _pi has 13 digits, and its inverse hyperbolic functions cancel or overflow.
    parser_.DefineConst("_pi", std::numbers::pi);
    define("asinh", [](double a) { return std::asinh(a); });
    define("acosh", [](double a) { return std::acosh(a); });
    define("atanh", [](double a) { return std::atanh(a); });

    define("log", [](double a) { return std::log(a); });
    define("erf", [](double a) { return std::erf(a); });
    define("floor", [](double a) { return std::floor(a); });
    define("ceil", [](double a) { return std::ceil(a); });
    define("pow", [](double a, double b) { return std::pow(a, b); });
    define("mod", [](double a, double b) { return a - b * std::floor(a / b); });
    define("hypot", [](const double* terms, int count) {
      double squares = 0;
      for (int i = 0; i < count; ++i) squares += terms[i] * terms[i];
      return std::sqrt(squares);
    });
  }

  Evaluator(const std::string& text, const Constants& constants, const NamedFields& fields) : Evaluator() {
    inputs_.resize(fields.size());
    for (const auto& [name, field] : fields) {
      parser_.DefineVar(name, &inputs_[fields_.size()]);
      fields_.push_back(field);
    }
    for (const auto& [name, value] : constants) parser_.DefineConst(name, value);
    // The optimiser truncates constant operands of && and || to integers, and turns x * inf into x * inf + 0 * inf.
    const bool infinite = text.find("inf") != std::string::npos ||
                          std::ranges::any_of(constants, [](const auto& pair) { return std::isinf(pair.second); });
    parser_.EnableOptimizer(!infinite && text.find_first_of("&|") == std::string::npos);
    parser_.SetExpr(text);
  }

  Evaluator(const Evaluator&) = delete;
  Evaluator& operator=(const Evaluator&) = delete;

  void evaluate(std::span<const Point> points, std::span<double> values) {
    std::vector<std::vector<double>> columns(fields_.size(), std::vector<double>(fields_.empty() ? 0 : points.size()));
    for (std::size_t k = 0; k < fields_.size(); ++k) fields_[k].evaluate(points, columns[k]);
    for (std::size_t i = 0; i < points.size(); ++i) {
      for (std::size_t k = 0; k < fields_.size(); ++k) inputs_[k] = columns[k][i];
      position_ = points[i];
      values[i] = parser_.Eval();
    }
  }

  const mu::Parser& parser() const { return parser_; }

 private:
  template <typename Function>
  void define(const char* name, Function function) {
    parser_.DefineFun(name, +function);
  }

  Point position_{};
  std::vector<Field> fields_;
  std::vector<double> inputs_;  ///< Their values at the position.
  mu::Parser parser_;
};

const std::vector<std::string>& built_in_names() {
  static const std::vector<std::string> names = [] {
    const Evaluator evaluator;
    std::vector<std::string> found;
    for (const auto& variable : evaluator.parser().GetVar()) found.push_back(variable.first);
    for (const auto& constant : evaluator.parser().GetConst()) found.push_back(constant.first);
    for (const auto& function : evaluator.parser().GetFunDef()) found.push_back(function.first);
    return found;
  }();
  return names;
}

bool is_built_in(std::string_view name) { return std::ranges::count(built_in_names(), name) > 0; }
bool is_digit(char c) { return c >= '0' && c <= '9'; }
bool starts_name(char c) { return (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z') || c == '_'; }
bool continues_name(char c) { return starts_name(c) || is_digit(c); }

/// The length of the name, number or operator at the start of `rest`.
std::size_t token_length(std::string_view rest) {
  const auto skip = [&](std::size_t at, auto belongs) {
    while (at < rest.size() && belongs(rest[at])) ++at;
    return at;
  };
  if (starts_name(rest[0])) return skip(0, continues_name);
  if (is_digit(rest[0]) || rest[0] == '.') {
    const std::size_t end = skip(0, [](char c) { return is_digit(c) || c == '.'; });
    if (end + 1 >= rest.size() || (rest[end] != 'e' && rest[end] != 'E')) return end;
    const std::size_t digits = end + (rest[end + 1] == '+' || rest[end + 1] == '-' ? 2 : 1);
    const std::size_t exponent_end = skip(digits, is_digit);
    return exponent_end > digits ? exponent_end : end;
  }
  for (const std::string_view pair : {"<=", ">=", "==", "!=", "&&", "||", "**"}) {
    if (rest.starts_with(pair)) return 2;
  }
  return std::max<std::size_t>(1, skip(0, [](char c) { return (c & 0x80) != 0; }));
}

[[noreturn]] void refuse_formula(std::string_view text, std::size_t position, std::string_view cause) {
  constexpr std::size_t reach = 30;
  position = std::min(position, text.size());
  const std::size_t start = position > reach ? position - reach : 0;
  std::string excerpt(text.substr(start, 2 * reach));
  std::ranges::replace_if(
      excerpt, [](char c) { return c >= 0 && c < ' '; }, ' ');
  throw InputError(message("at character ", position + 1, " of the formula \"", start > 0 ? "..." : "", excerpt,
                           start + 2 * reach < text.size() ? "..." : "", "\": ", cause));
}

/// Finds the slips that muparser would accept with a meaning that nobody intends, or would describe badly.
class SlipFinder {
 public:
  explicit SlipFinder(const Constants& constants) : constants_(constants) {}

  /// What is wrong with the next token, if anything.
  std::string check(std::string_view token) {
    const bool operand = continues_name(token[0]) || token[0] == '.';
    const bool follows_value = std::exchange(after_value_, token == ")" || (operand && !starts_name(token[0])));
    if (follows_value && (operand || token == "(")) return "an operator is missing; write products with *, as in 2 * x";
    if (starts_name(token[0])) return check_name(token);
    return operand ? "" : check_operator(token);
  }

 private:
  std::string check_name(std::string_view name) const {
    if (is_built_in(name) || constants_.contains(name)) return "";
    std::vector<std::string> known = built_in_names();
    for (const auto& constant : constants_) known.push_back(constant.first);
    const std::string advice = suggest(name, known);
    return message("\"", name, "\" is not known; ",
                   advice.ends_with('?') ? advice : "use x, y, z, pi or a function, or define it under [constants]");
  }

  std::string check_operator(std::string_view token) {
    if (token == "=") return "write == to compare";
    if (token == "**") return "write ^ for a power";
    if (token == "&" || token == "|") return "write && for and, || for or, and abs(...) for a magnitude";
    if (token == "," && compared_.size() == 1) return "a formula has one value; write decimals with a point";
    if (token == "(") {
      compared_.push_back(false);
    } else if (token == ")") {
      if (compared_.size() == 1) return "this parenthesis was never opened";
      compared_.pop_back();
    } else if (token[0] == '<' || token[0] == '>' || token == "==" || token == "!=") {
      if (compared_.back()) return "comparisons do not chain; write a < x && x < b";
      compared_.back() = true;
    } else if (token.find_first_not_of("&|?:,") == std::string_view::npos) {
      compared_.back() = false;
    } else if (token.find_first_not_of("+-*/^") != std::string_view::npos) {
      return message("formulas have no symbol \"", token, "\"; the operators are + - * / ^ < <= > >= == != && || ?:");
    }
    return "";
  }

  const Constants& constants_;
  std::vector<bool> compared_{false};  ///< For each open parenthesis, whether its current term holds a comparison.
  bool after_value_ = false;
};

std::string describe_syntax_error(const mu::ParserError& error) {
  switch (error.GetCode()) {
    case mu::ecUNEXPECTED_EOF:
      return "the formula ends too soon";
    case mu::ecMISSING_PARENS:
      return "a closing parenthesis is missing";
    case mu::ecMISSING_ELSE_CLAUSE:
      return "a choice needs both parts: condition ? a : b";
    case mu::ecTOO_MANY_PARAMS:
      return message("too many arguments for ", error.GetToken());
    case mu::ecTOO_FEW_PARAMS:
      return message("too few arguments for ", error.GetToken());
    case mu::ecUNEXPECTED_ARG:
      return "only a function's arguments take commas; write decimals with a point";
    case mu::ecUNASSIGNABLE_TOKEN:
      return "this cannot be read; a function is followed by its parenthesis, as in sin(x)";
    default:
      return error.GetToken().empty() ? error.GetMsg() : message("\"", error.GetToken(), "\" is out of place");
  }
}

Field in_parallel(const std::string& text, const Constants& constants, const NamedFields& fields) {
  return Field::in_bulk([text, constants, fields, own = std::make_shared<Evaluator>(text, constants, fields)](
                            std::span<const Point> points, std::span<double> values) {
    constexpr std::size_t batch = 1 << 16;  // Enough work to pay for a parser.
    if (points.size() < 2 * batch) return own->evaluate(points, values);
    // The field's lock is held, so this thread must not take up other tasks, which might want that lock.
    tbb::this_task_arena::isolate([&] {
      tbb::parallel_for(std::size_t{0}, points.size(), batch, [&](std::size_t first) {
        const std::size_t count = std::min(batch, points.size() - first);
        Evaluator(text, constants, fields).evaluate(points.subspan(first, count), values.subspan(first, count));
      });
    });
  });
}

}  // namespace

std::vector<std::string_view> split_formula(std::string_view text) {
  std::vector<std::string_view> tokens;
  for (std::size_t at = 0; (at = text.find_first_not_of(" \t\r\n", at)) != std::string_view::npos;) {
    tokens.push_back(text.substr(at, token_length(text.substr(at))));
    at += tokens.back().size();
  }
  return tokens;
}

Field parse_formula(std::string_view text, const Constants& constants, const NamedFields& fields) {
  if (text.size() > max_formula_length) {
    throw InputError(message("the formula has ", text.size(), " characters and the limit is ", max_formula_length,
                             "; give such data as a raster or an array"));
  }
  const std::vector<std::string_view> tokens = split_formula(text);
  if (tokens.empty()) throw InputError("the formula is empty");

  Constants known = constants;
  for (const auto& field : fields) known[field.first] = 0;
  SlipFinder slips(known);
  NamedFields used_fields;
  Constants used;
  bool varies = false;
  std::string plain(text.size(), ' ');
  for (std::size_t i = 0; i < tokens.size(); ++i) {
    const std::string_view token = tokens[i];
    const auto position = static_cast<std::size_t>(token.data() - text.data());
    if (const std::string slip = slips.check(token); !slip.empty()) refuse_formula(text, position, slip);
    if (const auto constant = constants.find(token); constant != constants.end()) used.insert(*constant);
    if (const auto field = fields.find(token); field != fields.end()) used_fields.insert(*field);
    varies = varies || fields.contains(token) || token == "x" || token == "y" || token == "z";
    // muparser knows a function only if no space parts it from its parenthesis.
    const bool opens_call = token == "(" && i > 0 && starts_name(tokens[i - 1][0]);
    plain.replace(opens_call ? tokens[i - 1].data() - text.data() + tokens[i - 1].size() : position, token.size(),
                  token);
  }

  try {
    const double value = Evaluator(plain, used, used_fields).parser().Eval();
    return varies ? in_parallel(plain, used, used_fields) : Field(value);
  } catch (const mu::ParserError& error) {
    refuse_formula(text, error.GetPos() < 0 ? text.size() : error.GetPos(), describe_syntax_error(error));
  }
}

std::string write_out(std::string_view text, const NamedFormulas& formulas, const Constants& constants) {
  if (formulas.empty()) return std::string(text);
  // Faults are shown in the text as it was typed.
  Constants with_stand_ins = constants;
  for (const auto& formula : formulas) with_stand_ins[formula.first] = 1;
  parse_formula(text, with_stand_ins);

  std::string whole;
  std::size_t copied = 0;
  for (const std::string_view token : split_formula(text)) {
    const auto formula = formulas.find(token);
    if (formula == formulas.end()) continue;
    const auto position = static_cast<std::size_t>(token.data() - text.data());
    whole += message(text.substr(copied, position - copied), "(", formula->second, ")");
    copied = position + token.size();
    if (whole.size() + text.size() - copied > max_formula_length) {
      throw InputError(message("with the named formulas written out, this one has more than ", max_formula_length,
                               " characters, which is the limit"));
    }
  }
  return whole.append(text.substr(copied));
}

std::vector<std::string> names_in_formula(std::string_view text) {
  std::vector<std::string> names;
  for (const std::string_view token : split_formula(text)) {
    if (starts_name(token[0])) names.emplace_back(token);
  }
  return names;
}

void check_constant_name(std::string_view name) {
  if (name.empty() || name.size() > 64 || !starts_name(name[0]) || !std::ranges::all_of(name, continues_name)) {
    throw InputError("a name has up to 64 letters, digits and underscores, and starts with no digit");
  }
  if (is_built_in(name)) throw InputError(message("formulas already know \"", name, "\"; choose another name"));
}

}  // namespace eikomesh
