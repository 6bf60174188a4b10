#pragma once

#include "core/Source.h"

#include <cstring>
#include <memory>
#include <optional>
#include <variant>
#include <vector>

/// Plain data as bytes: numbers, strings, vectors, optionals, variants, unique pointers and
/// aggregates of them. The layout follows the C++ types, so only the same build can read it back.
namespace qopt::serial {

template <typename Value>
concept Scalar = std::is_scalar_v<Value> && !std::is_pointer_v<Value>;

struct AnyField {
  template <typename Field>
  operator Field() const;
};

template <typename Aggregate, typename... Fields>
consteval size_t fieldCount() {
  if constexpr (requires { Aggregate{Fields()..., AnyField()}; })
    return fieldCount<Aggregate, Fields..., AnyField>();
  else
    return sizeof...(Fields);
}

/// Calls `visit` with all fields at once.
template <typename Aggregate, typename Visit>
void withFields(Aggregate &value, Visit &visit) {
  constexpr size_t count = fieldCount<std::remove_const_t<Aggregate>>();
  // clang-format off
  if constexpr (count == 1) { auto &[a] = value; visit(a); }
  else if constexpr (count == 2) { auto &[a, b] = value; visit(a, b); }
  else if constexpr (count == 3) { auto &[a, b, c] = value; visit(a, b, c); }
  else if constexpr (count == 4) { auto &[a, b, c, d] = value; visit(a, b, c, d); }
  else if constexpr (count == 5) { auto &[a, b, c, d, e] = value; visit(a, b, c, d, e); }
  else if constexpr (count == 6) { auto &[a, b, c, d, e, f] = value; visit(a, b, c, d, e, f); }
  else { auto &[a, b, c, d, e, f, g] = value; visit(a, b, c, d, e, f, g); }
  // clang-format on
}

class Writer {
public:
  void operator()(const auto &...values) { (write(values), ...); }

  std::string bytes;

private:
  template <typename Value>
  void write(const Value &value) {
    if constexpr (Scalar<Value>)
      bytes.append(reinterpret_cast<const char *>(&value), sizeof value);
    else
      withFields(value, *this);
  }
  void write(Location location) { write(location.packed()); }
  void write(const std::string &text) {
    write(static_cast<uint32_t>(text.size()));
    bytes += text;
  }
  template <typename Item>
  void write(const std::vector<Item> &items) {
    write(static_cast<uint32_t>(items.size()));
    for (const Item &item : items)
      write(item);
  }
  template <typename Item>
  void write(const std::optional<Item> &item) {
    writeIfAny(item);
  }
  template <typename Item>
  void write(const std::unique_ptr<Item> &item) {
    writeIfAny(item);
  }
  template <typename... Forms>
  void write(const std::variant<Forms...> &form) {
    write(static_cast<uint8_t>(form.index()));
    std::visit(*this, form);
  }
  void writeIfAny(const auto &item) {
    write(static_cast<bool>(item));
    if (item)
      write(*item);
  }
};

/// Fills values that have just been made.
class Reader {
public:
  /// Each location's file is counted from `firstFile`.
  Reader(std::string_view bytes, uint32_t firstFile) : rest(bytes), firstFile(firstFile) {}

  void operator()(auto &...values) { (read(values), ...); }

private:
  std::string_view take(size_t count) {
    if (count > rest.size())
      throw InternalError("stored data ends too early");
    const std::string_view taken = rest.substr(0, count);
    rest.remove_prefix(count);
    return taken;
  }
  template <Scalar Value>
  Value next() {
    Value value;
    std::memcpy(&value, take(sizeof value).data(), sizeof value);
    return value;
  }

  template <typename Value>
  void read(Value &value) {
    if constexpr (Scalar<Value>)
      value = next<Value>();
    else
      withFields(value, *this);
  }
  void read(Location &location) {
    location = Location::unpack(next<uint64_t>());
    if (location.line > 0)
      location.file += firstFile;
  }
  void read(std::string &text) { text = take(next<uint32_t>()); }
  template <typename Item>
  void read(std::vector<Item> &items) {
    items.resize(next<uint32_t>());
    for (Item &item : items)
      read(item);
  }
  template <typename Item>
  void read(std::optional<Item> &item) {
    if (next<bool>())
      read(item.emplace());
  }
  template <typename Item>
  void read(std::unique_ptr<Item> &item) {
    if (next<bool>())
      read(*(item = std::make_unique<Item>()));
  }
  template <typename... Forms>
  void read(std::variant<Forms...> &form) {
    const auto wanted = next<uint8_t>();
    uint8_t index = 0;
    ((index++ == wanted ? read(form.template emplace<Forms>()) : void()), ...);
  }

  std::string_view rest;
  uint32_t firstFile;
};

std::string bytesOf(const auto &...values) {
  Writer writer;
  writer(values...);
  return std::move(writer.bytes);
}

template <typename Value>
Value valueOf(std::string_view bytes, uint32_t firstFile = 0) {
  Value value;
  Reader(bytes, firstFile)(value);
  return value;
}

} // namespace qopt::serial
