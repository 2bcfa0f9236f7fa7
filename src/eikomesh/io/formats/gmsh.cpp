// Gmsh's MSH 2.2 and 4.1, as text or binary.

#include <algorithm>
#include <cmath>
#include <map>

#include "eikomesh/io/detail/scanner.h"
#include "eikomesh/io/detail/tags.h"
#include "eikomesh/io/detail/text.h"
#include "eikomesh/io/formats/formats.h"
#include "eikomesh/io/stored_labels.h"

namespace eikomesh::io {

namespace {

struct GmshType {
  ElementShape shape;
  int nodes;
};

const std::map<std::int64_t, GmshType>& gmsh_types() {
  using enum ElementShape;
  static const std::map<std::int64_t, GmshType> types{{1, {line, 2}},
                                                      {2, {triangle, 3}},
                                                      {3, {quadrilateral, 4}},
                                                      {4, {tetrahedron, 4}},
                                                      {5, {hexahedron, 8}},
                                                      {6, {prism, 6}},
                                                      {7, {pyramid, 5}},
                                                      {8, {line, 3}},
                                                      {9, {triangle, 6}},
                                                      {10, {quadrilateral, 9}},
                                                      {11, {tetrahedron, 10}},
                                                      {12, {hexahedron, 27}},
                                                      {13, {prism, 18}},
                                                      {14, {pyramid, 14}},
                                                      {15, {points, 1}},
                                                      {16, {quadrilateral, 8}},
                                                      {17, {hexahedron, 20}},
                                                      {18, {prism, 15}},
                                                      {19, {pyramid, 13}},
                                                      {20, {triangle, 9}},
                                                      {21, {triangle, 10}},
                                                      {22, {triangle, 12}},
                                                      {23, {triangle, 15}},
                                                      {24, {triangle, 15}},
                                                      {25, {triangle, 21}},
                                                      {26, {line, 4}},
                                                      {27, {line, 5}},
                                                      {28, {line, 6}},
                                                      {29, {tetrahedron, 20}},
                                                      {30, {tetrahedron, 35}},
                                                      {31, {tetrahedron, 56}},
                                                      {36, {quadrilateral, 16}},
                                                      {37, {quadrilateral, 25}},
                                                      {38, {quadrilateral, 36}},
                                                      {90, {prism, 40}},
                                                      {91, {prism, 75}},
                                                      {92, {hexahedron, 64}},
                                                      {93, {hexahedron, 125}},
                                                      {118, {pyramid, 30}},
                                                      {119, {pyramid, 55}}};
  return types;
}

class GmshReader {
 public:
  GmshReader(std::string_view data, Warnings* warnings)
      : in_(data), warnings_(warnings), values_left_(16 * data.size() + 1000000) {}

  MixedMesh read() {
    while (!in_.at_end()) {
      const std::string_view word = in_.word("a section");
      if (!word.starts_with('$')) {
        in_.fail("expected a section such as ", has_format_ ? "$Nodes" : "$MeshFormat", " but found ", excerpt(word));
      }
      in_.line();
      const std::string end = message("$End", word.substr(1));
      if (read_section(lower_case(word.substr(1)))) {
        in_.expect(end);
      } else {
        in_.skip_past(end);
      }
    }
    if (!has_elements_) in_.fail("the file ends before its $Elements; it is cut short, or the model was not meshed");
    finish_labels();
    return std::move(mesh_);
  }

 private:
  /// A dimension and a tag.
  using Key = std::pair<int, int>;

  /// False for a section that says nothing about the mesh.
  bool read_section(const std::string& name) {
    const bool nodes = name == "nodes" || name == "parametricnodes";
    if (name == "nod" || (nodes && !has_format_))
      in_.fail("there is no $MeshFormat; export the mesh as MSH 4.1 or 2.2");
    if (name == "meshformat") {
      read_format();
    } else if (name == "physicalnames") {
      read_names();
    } else if (version_4_ && (name == "entities" || name == "partitionedentities")) {
      read_entities(name != "entities");
    } else if (nodes) {
      version_4_ ? read_node_blocks() : read_node_list(name != "nodes");
      node_tags_.finish(in_);
    } else if (name == "elements") {
      version_4_ ? read_element_blocks() : read_element_list();
      has_elements_ = true;
    } else if (name == "nodedata" || name == "elementdata") {
      read_data(name == "elementdata");
    } else {
      if (name == "elementnodedata") warn(warnings_, "$ElementNodeData is not read; use $NodeData or $ElementData");
      return false;
    }
    return true;
  }

  void read_format() {
    const double version = in_.number("the version");
    if (version != 4.1 && std::floor(version) != 2) {
      in_.fail("MSH version ", version, " is not read; export the mesh as version 4.1 or 2.2");
    }
    version_4_ = version == 4.1;
    has_format_ = true;
    const bool binary = in_.integer("the file type") != 0;
    size_.size = in_.index("the data size");
    if (!binary) return;
    if (size_.size != 8 && (size_.size != 4 || !version_4_)) in_.fail("the data size is ", size_.size, ", not 8");
    in_.line();
    in_.set_binary(true);
    int_.big_endian = size_.big_endian = real_.big_endian = in_.value(int_, "the number 1") != 1;
  }

  int small_number(std::string_view what) {
    const auto number = to_index(static_cast<double>(in_.whole(int_, what)));
    if (!number) in_.fail(what, " is too large");
    return *number;
  }

  Index block_count(std::string_view items, std::size_t least_bytes_each = 1) {
    return in_.plausible(in_.whole(size_, "a count"), items, least_bytes_each);
  }

  /// Version 2 has its counts as text even in a binary file.
  Index list_count(std::string_view items) {
    const Index count = in_.count(items, 2);
    if (in_.binary()) in_.line();
    return count;
  }

  void skip_values(std::int64_t count, const Scalar& type) {
    for (; count > 0; --count) in_.value(type, "a number");
  }

  std::string quoted_line() {
    in_.at_end();
    std::string_view text = in_.line();
    if (text.size() >= 2 && text.starts_with('"') && text.ends_with('"')) text = text.substr(1, text.size() - 2);
    std::string name = to_utf8(std::string(text));
    for (const auto& [wide, plain] : {std::pair(wide_quote, '"'), std::pair(wide_backslash, '\\')}) {
      for (std::size_t at = 0; (at = name.find(wide, at)) != std::string::npos;)
        name.replace(at, wide.size(), 1, plain);
    }
    return name;
  }

  void read_names() {
    for (Index left = in_.count("physical names"); left > 0; --left) {
      const int dimension = in_.index("a dimension");
      const int number = in_.index("a physical tag");
      names_[{dimension, number}] = quoted_line();
    }
  }

  void read_entities(bool partitioned) {
    if (partitioned) {
      in_.whole(size_, "the number of partitions");
      skip_values(std::int64_t{2} * block_count("ghost entities"), int_);
    }
    std::array<Index, 4> counts{};
    for (Index& count : counts) count = block_count("entities");
    for (int dimension = 0; dimension < 4; ++dimension) {
      for (Index k = 0; k < counts[dimension]; ++k) read_entity(dimension, partitioned);
    }
  }

  void read_entity(int dimension, bool partitioned) {
    std::vector<int>& groups = entity_groups_[{dimension, small_number("an entity's tag")}];
    groups.clear();
    // The seam between two partitions inherits the physical tags of the entity that it runs through.
    bool is_seam = false;
    if (partitioned) {
      is_seam = small_number("the parent's dimension") != dimension;
      skip_values(1, int_);
      skip_values(block_count("partitions"), int_);
    }
    // Bounds may be written as 1.797693134862316e+308, which is too large for a double.
    for (int k = dimension == 0 ? 3 : 6; k > 0; --k) in_.binary() ? in_.bytes(8, "a bound") : in_.word("a bound");
    for (Index left = block_count("physical tags"); left > 0; --left) {
      const int number = std::abs(small_number("a physical tag"));
      if (number != 0 && !is_seam) groups.push_back(number);
    }
    if (dimension > 0) skip_values(block_count("bounding entities"), int_);
  }

  void read_position() {
    Point& point = mesh_.points.emplace_back();
    if (!in_.binary()) point = in_.point();
    for (int axis = 0; in_.binary() && axis < 3; ++axis) point[axis] = in_.value(real_, "a coordinate");
  }

  void read_node_list(bool parametric) {
    for (Index left = list_count("nodes"); left > 0; --left) {
      node_tags_.add(in_.whole(int_, "a node's tag"));
      read_position();
      if (!parametric) continue;
      const int dimension = small_number("a dimension");
      skip_values(1, int_);
      skip_values(dimension < 3 ? dimension : 0, real_);
    }
  }

  void read_node_blocks() {
    Index blocks = block_count("blocks");
    const std::size_t total = mesh_.points.size() + block_count("nodes", 8);
    skip_values(2, size_);
    for (; blocks > 0; --blocks) {
      const int dimension = small_number("a dimension");
      skip_values(1, int_);
      const bool parametric = small_number("the parametric flag") != 0;
      const Index count = block_count("nodes", 8);
      for (Index k = 0; k < count; ++k) node_tags_.add(in_.whole(size_, "a node's tag"));
      for (Index k = 0; k < count; ++k) {
        read_position();
        skip_values(parametric ? dimension : 0, real_);
      }
    }
    if (mesh_.points.size() != total) in_.fail(total, " nodes are announced, but there are ", mesh_.points.size());
  }

  GmshType read_type() {
    const std::int64_t number = in_.whole(int_, "an element type");
    const auto found = gmsh_types().find(number);
    if (found == gmsh_types().end()) in_.fail("element type ", number, " is not read; export a mesh of order 1 or 2");
    return found->second;
  }

  void read_element(std::int64_t tag, const GmshType& type, std::span<const int> groups) {
    for (int k = 0; k < type.nodes; ++k) {
      const std::int64_t node_tag = in_.whole(version_4_ ? size_ : int_, "a node's tag");
      const Index node = node_tags_.find(node_tag);
      if (node == no_index) in_.fail("element ", tag, " refers to node ", node_tag, ", which $Nodes does not list");
      mesh_.nodes.push_back(node);
    }
    // Gmsh and VTK differ in the last two edges of a second-order tetrahedron.
    if (type.shape == ElementShape::tetrahedron && type.nodes == 10)
      std::swap(mesh_.nodes.back(), mesh_.nodes.end()[-2]);
    spend(groups.size());
    for (const int number : groups) members_[{dimension_of(type.shape), number}].push_back(mesh_.size());
    mesh_.labels.regions.push_back(groups.empty() ? 0 : groups[0]);
    mesh_.close_element(type.shape);
    element_tags_.add(tag);
  }

  void read_element_list() {
    for (Index left = list_count("elements"); left > 0;) {
      // A binary file gives the type and the number of tags once for a run of elements.
      std::int64_t tag = in_.binary() ? 0 : in_.integer("an element's tag");
      const GmshType type = read_type();
      int run = in_.binary() ? small_number("the length of a run") : 1;
      const int tag_count = small_number("the number of tags");
      if (run < 1 || run > left) in_.fail("a run has ", run, " elements, but ", left, " are left");
      for (; run > 0; --run, --left) {
        if (in_.binary()) tag = in_.whole(int_, "an element's tag");
        const int group = tag_count > 0 ? small_number("a physical tag") : 0;
        skip_values(tag_count - std::int64_t{1}, int_);
        read_element(tag, type, std::span(&group, group != 0 ? 1 : 0));
      }
    }
  }

  void read_element_blocks() {
    Index blocks = block_count("blocks");
    const std::size_t total = mesh_.shapes.size() + block_count("elements", 4);
    skip_values(2, size_);
    for (; blocks > 0; --blocks) {
      const int dimension = small_number("a dimension");
      const std::vector<int>& groups = entity_groups_[{dimension, small_number("an entity's tag")}];
      const GmshType type = read_type();
      for (Index left = block_count("elements", 4); left > 0; --left) {
        read_element(in_.whole(size_, "an element's tag"), type, groups);
      }
    }
    if (mesh_.shapes.size() != total) in_.fail(total, " elements are announced, but there are ", mesh_.size());
  }

  /// Groups and sparse arrays can expand far beyond their size in the file.
  void spend(std::size_t values) {
    if (values > values_left_) in_.fail("the groups and arrays would take over a hundred times the file's size");
    values_left_ -= values;
  }

  /// Parts of one step, as partitions write them, fill one array. Later steps get their number after the name.
  DataArray& array_for(std::string name, int step, int components, bool on_elements) {
    auto& arrays = on_elements ? mesh_.labels.cell_arrays : mesh_.labels.point_arrays;
    if (first_steps_.try_emplace({name, on_elements}, step).first->second != step) name += message("_", step);
    const std::size_t size = (on_elements ? mesh_.shapes.size() : mesh_.points.size()) * components;
    const auto [place, is_new] = array_numbers_.try_emplace({name, on_elements}, arrays.size());
    if (is_new) {
      spend(size);
      arrays.push_back({name, components, std::vector(size, std::nan(""))});
    }
    DataArray& array = arrays[place->second];
    if (array.values.size() != size) in_.fail("the parts of array ", excerpt(name), " differ in their components");
    return array;
  }

  void read_data(bool on_elements) {
    std::vector<std::string> strings;
    for (Index left = in_.count("string tags"); left > 0; --left) strings.push_back(quoted_line());
    for (Index left = in_.count("real tags"); left > 0; --left) in_.number("a real tag");
    std::vector<int> integers;
    for (Index left = in_.count("integer tags"); left > 0; --left) integers.push_back(in_.index("an integer tag"));
    if (integers.size() < 3 || integers[1] < 1) in_.fail("expected a time step, a number of components and a count");
    if (in_.binary()) in_.line();

    const std::size_t components = integers[1];
    Index left = in_.plausible(integers[2], "values", components);
    DataArray& array = array_for(strings.empty() ? "data" : strings[0], integers[0], integers[1], on_elements);
    Tags& tags = on_elements ? element_tags_ : node_tags_;
    tags.finish(in_);
    for (; left > 0; --left) {
      const std::int64_t tag = in_.whole(int_, "a tag");
      const Index row = tags.find(tag);
      if (row == no_index) in_.fail("array ", excerpt(array.name), " has a value for the unknown tag ", tag);
      for (std::size_t k = 0; k < components; ++k) array.values[row * components + k] = in_.value(real_, "a value");
    }
  }

  void finish_labels() {
    for (auto& [key, elements] : members_) {
      const std::string& name = names_[key];
      if (name != cut_label && name != interface_label) {
        mesh_.element_groups.push_back({name, key.second, key.first, std::move(elements)});
        continue;
      }
      auto& facets = name == cut_label ? mesh_.labels.cut_facets : mesh_.labels.interface_facets;
      for (const Index element : elements) {
        facets.insert(facets.end(), mesh_.element(element).begin(), mesh_.element(element).end());
      }
    }
    if (mesh_.element_groups.empty()) mesh_.labels.regions.clear();
    if (!node_tags_.count_from(1) && !array_numbers_.contains({"node_tag", false})) {
      mesh_.labels.point_arrays.push_back({"node_tag", 1, node_tags_.in_order()});
    }
  }

  Scanner in_;
  Warnings* warnings_;
  std::size_t values_left_;
  bool has_format_ = false;
  bool has_elements_ = false;
  bool version_4_ = false;
  Scalar int_{'i', 4};
  Scalar size_{'u', 8};
  Scalar real_{'f', 8};
  Tags node_tags_{"node"};
  Tags element_tags_{"element"};
  std::map<Key, std::string> names_;
  std::map<Key, std::vector<int>> entity_groups_;
  std::map<Key, std::vector<Index>> members_;
  std::map<std::pair<std::string, bool>, int> first_steps_;
  std::map<std::pair<std::string, bool>, std::size_t> array_numbers_;
  MixedMesh mesh_;
};

}  // namespace

MixedMesh parse_gmsh(std::string_view data, Warnings* warnings) { return GmshReader(data, warnings).read(); }

}  // namespace eikomesh::io
