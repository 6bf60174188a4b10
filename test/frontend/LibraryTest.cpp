#include "frontend/Library.h"

#include "frontend/Serialize.h"
#include "frontend/syntax/Parse.h"

#include <gtest/gtest.h>

namespace qopt {
namespace {

TEST(Library, EmbeddedTreesAreThoseOfTheParser) {
  Sources sources;
  for (const auto &[name, module] : standardLibrary()) {
    const uint32_t file = sources.add({std::string(name), std::string(module.text), true});
    EXPECT_TRUE(serial::bytesOf(module.syntax(file)) == serial::bytesOf(parse(sources, file)))
        << name;
  }
  EXPECT_GT(sources.size(), 1U);
}

TEST(Library, ATruncatedTreeIsRefused) {
  LibraryModule module = standardLibrary().at("qaoa");
  module.serializedSyntax.remove_suffix(1);
  EXPECT_THROW(module.syntax(0), InternalError);
}

} // namespace
} // namespace qopt
