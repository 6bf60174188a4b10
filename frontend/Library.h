#pragma once

#include <cstdint>
#include <map>
#include <string_view>
#include <vector>

namespace qopt {

namespace ast {
struct Block;
} // namespace ast

/// A file of the standard library, which was parsed when qopt was built.
struct LibraryModule {
  /// Its syntax tree, with locations in the file of that index.
  ast::Block syntax(uint32_t file) const;

  std::string_view text;
  std::string_view serializedSyntax;
  std::vector<std::string_view> methods; ///< The names of the public ones.
};

/// By name, such as "qaoa". "prelude" holds the built-ins.
using Library = std::map<std::string_view, LibraryModule>;

/// The .qopt files of `stdlib/`, which are built into the binary.
const Library &standardLibrary();

} // namespace qopt
