#include "eikomesh/io/shot_record.h"

#include <bit>

namespace eikomesh {

namespace {

constexpr std::size_t word_bytes = 8;

std::string_view take_bytes(std::string_view& bytes, std::uint64_t count) {
  if (count > bytes.size()) throw Error("a record is cut short");
  const std::string_view taken = bytes.substr(0, count);
  bytes.remove_prefix(count);
  return taken;
}

/// The length of a list whose items take a word or more each.
std::size_t take_list_length(std::string_view& bytes) {
  const std::uint64_t length = take_word(bytes);
  if (length > bytes.size() / word_bytes) throw Error("a list is longer than its record");
  return length;
}

ShotRecord decode_record_body(std::string_view body) {
  ShotRecord record{static_cast<Index>(take_word(body))};
  Shot& shot = record.shot;
  shot.times.resize(take_list_length(body));
  for (double& time : shot.times) time = std::bit_cast<double>(take_word(body));
  shot.sensitivities.resize(take_list_length(body));
  for (auto& row : shot.sensitivities) {
    row.resize(take_list_length(body));
    for (Sensitivity& entry : row) {
      entry.cell = static_cast<Index>(take_word(body));
      entry.value = std::bit_cast<double>(take_word(body));
    }
  }
  shot.warnings.resize(take_list_length(body));
  for (std::string& warning : shot.warnings) warning = take_bytes(body, take_word(body));
  return record;
}

}  // namespace

std::uint64_t digest(std::string_view bytes, std::uint64_t seed) {
  for (const char byte : bytes) seed = (seed ^ static_cast<unsigned char>(byte)) * 0x100000001b3;
  return seed;
}

void put_word(std::string& bytes, std::uint64_t word) {
  for (std::size_t k = 0; k < word_bytes; ++k) bytes.push_back(static_cast<char>(word >> 8 * k & 0xff));
}

std::uint64_t take_word(std::string_view& bytes) {
  const std::string_view taken = take_bytes(bytes, word_bytes);
  std::uint64_t word = 0;
  for (std::size_t k = 0; k < word_bytes; ++k) word |= std::uint64_t{static_cast<unsigned char>(taken[k])} << 8 * k;
  return word;
}

std::string encode(const ShotRecord& record) {
  const Shot& shot = record.shot;
  std::string body;
  put_word(body, record.source);
  put_word(body, shot.times.size());
  for (const double time : shot.times) put_word(body, std::bit_cast<std::uint64_t>(time));
  put_word(body, shot.sensitivities.size());
  for (const auto& row : shot.sensitivities) {
    put_word(body, row.size());
    for (const Sensitivity& entry : row) {
      put_word(body, entry.cell);
      put_word(body, std::bit_cast<std::uint64_t>(entry.value));
    }
  }
  put_word(body, shot.warnings.size());
  for (const std::string& warning : shot.warnings) {
    put_word(body, warning.size());
    body += warning;
  }

  std::string bytes;
  put_word(bytes, body.size());
  bytes += body;
  put_word(bytes, digest(body));
  return bytes;
}

std::optional<ShotRecord> take_record(std::string_view& bytes) {
  try {
    std::string_view rest = bytes;
    const std::string_view body = take_bytes(rest, take_word(rest));
    if (take_word(rest) != digest(body)) return std::nullopt;
    ShotRecord record = decode_record_body(body);
    bytes = rest;
    return record;
  } catch (const Error&) {
    return std::nullopt;
  }
}

}  // namespace eikomesh
