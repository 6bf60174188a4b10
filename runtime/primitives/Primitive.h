#pragma once

#include <span>
#include <string_view>

namespace qopt {

/// A C++ function that compiled code calls by name. It takes the packed location of the call and
/// then one word per argument, and returns a word.
struct Primitive {
  std::string_view name;
  void *address;
  /// The kind of the result, then that of each argument.
  std::string_view signature;
};

/// Null if there is none of that name.
const Primitive *findPrimitive(std::string_view name);

/// The one function that compiled code calls without a location.
void releaseObject(void *object);

} // namespace qopt
