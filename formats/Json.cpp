#include "formats/Json.h"

#include "core/Numbers.h"
#include "core/Polling.h"

#include <boost/iterator/transform_iterator.hpp>
#include <nlohmann/json.hpp>

#include <set>

namespace qopt {
namespace {

using Json = nlohmann::json;

/// Lets the parser be cancelled between any two items.
char polled(char letter) {
  if (letter == ',')
    Polling::poll();
  return letter;
}

/// Finds what the tree builder would hide: a repeated key, and where a number overflows.
class Scanner final : public nlohmann::json_sax<Json> {
public:
  explicit Scanner(const SourceFile &file) : file(file) {}

  bool null() override { return true; }
  bool boolean(bool /*value*/) override { return true; }
  bool number_integer(number_integer_t /*value*/) override { return true; }
  bool number_unsigned(number_unsigned_t /*value*/) override { return true; }
  bool number_float(number_float_t /*value*/, const string_t & /*text*/) override { return true; }
  bool string(string_t & /*value*/) override { return true; }
  bool binary(binary_t & /*value*/) override { return true; }
  bool start_array(size_t /*size*/) override { return open(); }
  bool start_object(size_t /*size*/) override { return open(); }
  bool end_array() override { return keys.pop_back(), true; }
  bool end_object() override { return keys.pop_back(), true; }

  bool key(string_t &name) override {
    if (!keys.back().insert(name).second)
      throw Error(
          Diagnostic{.place = {file.name}, .message = "the key " + quote(name) + " occurs twice"});
    return true;
  }

  bool parse_error(size_t position, const std::string & /*token*/,
                   const Json::exception &error) override {
    std::string cause = error.what();
    const size_t start = std::min(cause.find(" - "), cause.size());
    cause = start < cause.size() ? cause.substr(start + 3) : cause.substr(cause.find(']') + 2);
    throw Error(Diagnostic{
        .place = file.excerptAtOffset(std::min(position - (position > 0), file.text.size())),
        .message = "this is not valid JSON: " + cause.substr(0, cause.find("; last read")),
        .help = position > file.text.size() ? "check that the file is complete" : ""});
  }

private:
  bool open() {
    constexpr size_t deepest = 100;
    if (keys.size() == deepest)
      throw Error(Diagnostic{.place = {file.name}, .message = "this JSON is nested too deeply"});
    keys.emplace_back();
    return true;
  }

  const SourceFile &file;
  std::vector<std::set<std::string>> keys;
};

} // namespace

struct JsonValue::Document {
  std::string name;
  Json root;
};

JsonValue JsonValue::parse(const SourceFile &file) {
  Scanner scanner(file);
  const auto begin = boost::make_transform_iterator(file.text.data(), polled);
  const auto end = boost::make_transform_iterator(file.text.data() + file.text.size(), polled);
  Json::sax_parse(begin, end, &scanner);
  const auto document = std::make_shared<Document>(Document{file.name, Json::parse(begin, end)});
  return {document, document->root, ""};
}

bool JsonValue::isObject() const { return value->is_object(); }
bool JsonValue::isArray() const { return value->is_array(); }
bool JsonValue::isNumber() const { return value->is_number(); }
bool JsonValue::isText() const { return value->is_string(); }

void JsonValue::fail(const std::string &message, const std::string &help) const {
  throw Error(Diagnostic{.place = {document->name},
                         .message = path.empty() ? message : "at " + path + ": " + message,
                         .help = help});
}

void JsonValue::require(bool holds, const std::string &expected) const {
  if (!holds)
    fail("expected " + expected + ", but found " +
         (value->is_structured() ? "an " + std::string(value->type_name())
                                 : value->dump(-1, ' ', true).substr(0, 60)));
}

std::optional<JsonValue> JsonValue::find(const std::string &key) const {
  const auto found = value->find(key);
  if (found == value->end() || found->is_null())
    return std::nullopt;
  return JsonValue(document, *found, path.empty() ? key : path + "." + key);
}

JsonValue JsonValue::operator[](const std::string &key) const {
  require(isObject(), "an object");
  if (auto found = find(key))
    return *found;
  fail(quote(key) + " is missing");
}

std::vector<JsonValue> JsonValue::items() const {
  require(isArray(), "a list");
  std::vector<JsonValue> items;
  for (const Json &item : *value) {
    Polling::poll();
    items.push_back({document, item, path + "[" + std::to_string(items.size()) + "]"});
  }
  return items;
}

std::vector<std::pair<std::string, JsonValue>> JsonValue::members() const {
  require(isObject(), "an object");
  std::vector<std::pair<std::string, JsonValue>> members;
  for (auto member = value->begin(); member != value->end(); ++member)
    members.emplace_back(member.key(),
                         JsonValue(document, *member, path + "[\"" + member.key() + "\"]"));
  return members;
}

std::string JsonValue::text() const {
  require(value->is_string(), "a string");
  return value->get<std::string>();
}

bool JsonValue::boolean() const {
  require(value->is_boolean(), "true or false");
  return value->get<bool>();
}

double JsonValue::real() const {
  require(isNumber(), "a number");
  return value->get<double>();
}

double JsonValue::real(double least, double most) const {
  const double number = real();
  require(number >= least && number <= most,
          "a number from " + formatReal(least) + " to " + formatReal(most));
  return number;
}

int64_t JsonValue::integer(int64_t least, int64_t most) const {
  // A real has too few digits for the largest integers.
  const double number = real();
  const bool fits = value->is_number_unsigned()
                        ? value->get<uint64_t>() <= INT64_MAX
                        : value->is_number_integer() ||
                              (number == std::round(number) && std::abs(number) < 0x1p63);
  const int64_t whole = fits ? value->get<int64_t>() : 0;
  require(fits && whole >= least && whole <= most,
          "a whole number from " + std::to_string(least) + " to " + std::to_string(most));
  return whole;
}

} // namespace qopt
