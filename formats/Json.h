#pragma once

#include "core/Source.h"

#include <memory>
#include <nlohmann/json_fwd.hpp>
#include <optional>

namespace qopt {

/// A value in a JSON file. A value of the wrong kind is an error that names the file and the path
/// to it, such as `gates[3].qubits`.
class JsonValue {
public:
  /// Throws, with line and column, unless the text is JSON in which no object repeats a key.
  static JsonValue parse(const SourceFile &file);

  bool isObject() const;
  bool isArray() const;
  bool isNumber() const;
  bool isText() const;

  /// Nothing if it is no object, or the key is absent or null.
  std::optional<JsonValue> find(const std::string &key) const;
  JsonValue operator[](const std::string &key) const;
  std::vector<JsonValue> items() const;
  std::vector<std::pair<std::string, JsonValue>> members() const;

  std::string text() const;
  bool boolean() const;
  double real() const;
  double real(double least, double most) const;
  int64_t integer(int64_t least, int64_t most) const;

  /// The value of an enumeration that is numbered as its names are.
  template <typename Choice>
  Choice choice(std::span<const std::string_view> names) const {
    for (size_t index = 0; index < names.size(); ++index)
      if (names[index] == text())
        return static_cast<Choice>(index);
    fail("expected one of " + join(std::vector<std::string>(names.begin(), names.end()), ", "));
  }

  [[noreturn]] void fail(const std::string &message, const std::string &help = {}) const;

private:
  struct Document;
  JsonValue(std::shared_ptr<const Document> document, const nlohmann::json &value, std::string path)
      : document(std::move(document)), value(&value), path(std::move(path)) {}
  void require(bool holds, const std::string &expected) const;

  std::shared_ptr<const Document> document;
  const nlohmann::json *value;
  std::string path;
};

} // namespace qopt
