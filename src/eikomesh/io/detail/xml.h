#pragma once

#include <map>
#include <string>
#include <string_view>
#include <vector>

namespace eikomesh::io {

struct XmlElement {
  std::string name{};
  std::map<std::string, std::string, std::less<>> attributes{};
  std::string text{};
  std::vector<XmlElement> children{};
  std::size_t line = 0;

  /// Empty if there is none.
  std::string_view attribute(std::string_view key) const;
  /// The first child with this name, or an empty element.
  const XmlElement& child(std::string_view child_name) const;
};

/// Parses a document up to the start tag named `last`, which becomes its last element; `rest` is what follows that tag.
/// Refuses document types, and so any expansion of entities.
XmlElement parse_xml(std::string_view document, std::string_view last, std::string_view& rest);

}  // namespace eikomesh::io
