#include "eikomesh/io/detail/xml.h"

#include <expat.h>

#include <algorithm>
#include <exception>
#include <memory>

#include "eikomesh/error.h"
#include "eikomesh/io/detail/text.h"
#include "eikomesh/io/input.h"
#include "eikomesh/support/message.h"

namespace eikomesh::io {

namespace {

class XmlTreeBuilder {
 public:
  explicit XmlTreeBuilder(std::string_view last) : last_(last) {
    if (!parser_) throw std::bad_alloc();
    XML_SetUserData(parser_.get(), this);
    XML_SetElementHandler(parser_.get(), call<&XmlTreeBuilder::open>, call<&XmlTreeBuilder::close>);
    XML_SetCharacterDataHandler(parser_.get(), call<&XmlTreeBuilder::append>);
    XML_SetStartDoctypeDeclHandler(parser_.get(), call<&XmlTreeBuilder::refuse_doctype>);
  }

  XmlElement build(std::string_view document, std::string_view& rest) {
    // Editors convert text to UTF-8 and leave the declaration, so it counts only for text that is not valid as that.
    const std::string declaration = lower_case(document.substr(0, std::min<std::size_t>(document.find("?>"), 100)));
    if (declaration.find("8859-1") != std::string::npos || declaration.find("latin") != std::string::npos ||
        declaration.find("1252") != std::string::npos) {
      const std::string head(document.substr(0, last_.empty() ? std::string_view::npos : document.find(last_)));
      if (to_utf8(head) != head) XML_SetEncoding(parser_.get(), "ISO-8859-1");
    }
    for (std::string_view left = document; end_ == 0;) {
      const std::string_view piece = left.substr(0, 1 << 22);
      left.remove_prefix(piece.size());
      const auto status = XML_Parse(parser_.get(), piece.data(), static_cast<int>(piece.size()), left.empty() ? 1 : 0);
      if (failure_) std::rethrow_exception(failure_);
      if (status != XML_STATUS_OK && end_ == 0) {
        refuse(message("the XML is cut short or damaged (", XML_ErrorString(XML_GetErrorCode(parser_.get())), ")"));
      }
      if (left.empty()) break;
    }
    rest = end_ == 0 ? std::string_view() : document.substr(end_);
    return std::move(top_.children.at(0));
  }

 private:
  /// Exceptions must not pass through Expat.
  template <auto Handler, typename... Arguments>
  static void call(void* data, Arguments... arguments) {
    auto& self = *static_cast<XmlTreeBuilder*>(data);
    try {
      if (!self.failure_) (self.*Handler)(arguments...);
    } catch (...) {
      self.failure_ = std::current_exception();
      XML_StopParser(self.parser_.get(), XML_FALSE);
    }
  }

  [[noreturn]] void refuse(std::string_view cause) const {
    throw InputError(message("line ", XML_GetCurrentLineNumber(parser_.get()), ": ", cause));
  }

  void open(const char* name, const char** attributes) {
    if (open_.size() > max_nesting) refuse(message("elements are nested deeper than the limit of ", max_nesting));
    XmlElement& element = open_.back()->children.emplace_back();
    element.name = name;
    element.line = XML_GetCurrentLineNumber(parser_.get());
    for (; *attributes != nullptr; attributes += 2) element.attributes[attributes[0]] = attributes[1];
    open_.push_back(&element);
    if (element.name != last_) return;
    end_ = XML_GetCurrentByteIndex(parser_.get()) + XML_GetCurrentByteCount(parser_.get());
    XML_StopParser(parser_.get(), XML_FALSE);
  }

  void close(const char* /*name*/) { open_.pop_back(); }
  void append(const char* text, int length) { open_.back()->text.append(text, length); }
  void refuse_doctype(const char* /*name*/, const char* /*system*/, const char* /*id*/, int /*subset*/) {
    refuse("a DOCTYPE is not allowed; remove it");
  }

  // Wide encodings are decoded beforehand, whatever the declaration says.
  std::unique_ptr<XML_ParserStruct, decltype(&XML_ParserFree)> parser_{XML_ParserCreate("UTF-8"), XML_ParserFree};
  std::string_view last_;
  XmlElement top_;
  std::vector<XmlElement*> open_{&top_};
  std::size_t end_ = 0;
  std::exception_ptr failure_;
};

}  // namespace

std::string_view XmlElement::attribute(std::string_view key) const {
  const auto found = attributes.find(key);
  return found == attributes.end() ? std::string_view() : found->second;
}

const XmlElement& XmlElement::child(std::string_view child_name) const {
  static const XmlElement none;
  const auto found = std::ranges::find(children, child_name, &XmlElement::name);
  return found == children.end() ? none : *found;
}

XmlElement parse_xml(std::string_view document, std::string_view last, std::string_view& rest) {
  return XmlTreeBuilder(last).build(document, rest);
}

}  // namespace eikomesh::io
