// A step of the build: `qopt-embed-library OUTPUT.cpp MODULE.qopt...` defines `standardLibrary`.

#include "frontend/Serialize.h"
#include "frontend/syntax/Parse.h"

#include <filesystem>
#include <fstream>
#include <iostream>
#include <span>
#include <sstream>

namespace qopt {
namespace {

/// Any bytes as a C++ literal of a `std::string_view`.
std::string literalOf(std::string_view bytes) {
  std::string literal = "\"";
  for (const unsigned char byte : bytes) {
    literal += '\\';
    for (const int shift : {6, 3, 0})
      literal += static_cast<char>('0' + (byte >> shift & 7));
  }
  return literal + "\"sv";
}

std::string entryOf(const std::filesystem::path &path) {
  std::ostringstream text;
  if (!(text << std::ifstream(path).rdbuf()))
    throw Error("cannot read " + quote(path.string()));
  Sources sources;
  const ast::Block syntax = parse(sources, sources.add({path, text.str(), true}));
  std::vector<std::string> methods;
  for (const ast::Statement &statement : syntax.statements)
    if (const auto *function = statement.as<ast::Function>();
        function && function->kind == ast::Function::Kind::Method &&
        !function->name.text.starts_with('_'))
      methods.push_back(literalOf(function->name.text));
  return "{" + literalOf(path.stem().string()) + ", {" + literalOf(text.str()) + ",\n" +
         literalOf(serial::bytesOf(syntax)) + ",\n{" + join(methods, ", ") + "}}},\n";
}

void embed(const char *output, std::span<char *> modules) {
  std::string entries;
  for (const char *module : modules)
    entries += entryOf(module);
  std::ofstream file(output);
  file << "#include \"frontend/Library.h\"\n\nusing namespace std::literals;\n\n"
       << "const qopt::Library &qopt::standardLibrary() {\n  static const Library library{\n"
       << entries << "  };\n  return library;\n}\n";
  if (!file.flush())
    throw Error("cannot write " + quote(output));
}

} // namespace
} // namespace qopt

int main(int argc, char **argv) {
  try {
    if (argc < 2)
      throw qopt::Error("usage: qopt-embed-library OUTPUT.cpp MODULE.qopt...");
    qopt::embed(argv[1], {argv + 2, argv + argc});
  } catch (const qopt::Error &error) {
    std::cerr << error.diagnostic.render();
    return 1;
  }
}
