#pragma once

#include <toml++/toml.h>

#include <filesystem>
#include <optional>
#include <set>
#include <string>
#include <vector>

#include "eikomesh/problem/detail/description.h"
#include "eikomesh/problem/formula.h"

namespace eikomesh {

/// The state of reading one problem file.
struct Reading {
  Description& description;
  Constants constants{};
  NamedFormulas formulas{};
  /// The rasters of [fields]. Each is read once the domain is known, though the domain's formulas may name it.
  NamedFields fields{};
  std::map<std::string, std::shared_ptr<Field>, std::less<>> rasters{};
  std::set<std::string> names_in_formulas{};
  std::size_t source_count = 0;
};

/// A value of the problem file that knows where it stands. Each accessor refuses a value of the wrong kind.
class Entry {
 public:
  using Keys = std::vector<std::string>;

  Entry(const toml::node& node, std::string key, Reading& reading)
      : node_(&node), key_(std::move(key)), reading_(&reading) {}

  Place place() const;
  Reading& reading() const { return *reading_; }
  Description& description() const { return reading_->description; }

  template <typename... Parts>
  [[noreturn]] void refuse(const Parts&... parts) const {
    place().refuse(parts...);
  }

  bool is_table() const { return node_->is_table(); }
  bool is_list() const { return node_->is_array(); }
  bool is_integer() const { return node_->is_integer(); }
  bool is_text() const { return node_->is_string(); }
  /// True if it was given on the command line, not in the file.
  bool is_override() const { return node_->source().begin.line == 0; }

  /// Refuses any other key.
  void allow(const Keys& keys) const;
  /// Refuses any of these keys, for this reason.
  void forbid(const Keys& keys, std::string_view reason) const;
  /// The one of these keys that the table has, or "" if it has none. Refuses two.
  std::string at_most_one_of(const Keys& keys) const;
  std::string exactly_one_of(const Keys& keys) const;

  std::optional<Entry> find(std::string_view key) const;
  Entry at(std::string_view key) const;
  /// The table under a key; an empty one if there is none.
  Entry table(std::string_view key) const;
  /// Each [[key]], or the one [key].
  std::vector<Entry> tables(std::string_view key) const;
  /// A table's keys and values, in the file's order.
  std::vector<std::pair<std::string, Entry>> members() const;
  /// A list's values. `example` shows what the list should look like.
  std::vector<Entry> items(std::string_view example) const;

  bool boolean() const;
  /// Text, or a whole number as text.
  std::string text() const;
  /// A file that exists. It is noted as an input.
  std::filesystem::path file() const;

  /// A number or a formula.
  Field formula() const;
  /// The text of a formula, with the named formulas in it written out.
  std::string written_out() const;
  /// A number, or a formula that uses no coordinate. It may be infinite.
  double number() const;
  double finite() const;
  double positive() const;
  int integer(int least, int most) const;

  /// [x, y] or [x, y, z]; in the first case z is `plane`, and if there is none, three coordinates are needed.
  Point point(std::optional<double> plane) const;
  std::vector<Point> points(std::optional<double> plane, std::size_t least) const;
  Box box(std::optional<double> plane) const;

 private:
  const toml::table& as_table() const;
  Entry child(const toml::node& node, std::string_view key) const;
  [[noreturn]] void expected(std::string_view what) const;

  const toml::node* node_;
  std::string key_;
  Reading* reading_;
};

}  // namespace eikomesh
