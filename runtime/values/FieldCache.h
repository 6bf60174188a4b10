#pragma once

#include "runtime/values/Object.h"

#include <algorithm>

namespace qopt {

/// An object with fields that are built on demand, such as a graph's `edges`. A field that is read
/// twice is kept, so a loop over `G.edges[i]` is linear, and a single use holds no memory.
class WithCachedFields : public Object {
public:
  using Object::Object;
  WithCachedFields(const WithCachedFields &other) : Object(other) {}

  /// `key` is any address that stands for the field.
  template <typename Build>
  auto cachedField(const void *key, Build build) const -> decltype(build()) {
    using Owned = decltype(build());
    const auto known = std::ranges::find(fields, key, &Field::key);
    if (known == fields.end()) {
      fields.push_back({key});
      return build();
    }
    if (known->value == 0)
      known->value = build().leak();
    at(known->value).retain();
    return Owned::adopt(known->value);
  }

protected:
  void releaseChildren() override {
    for (const Field &field : std::exchange(fields, {}))
      if (field.value != 0)
        at(field.value).release();
  }

private:
  struct Field {
    const void *key = nullptr;
    Word value = 0;
  };
  mutable std::vector<Field> fields;
};

template <auto Build, typename Type = decltype(+Build)>
struct CachedField;

template <auto Build, typename Built, typename Owner>
struct CachedField<Build, Built (*)(const Owner &)> {
  static Built read(const Owner &owner) {
    static char key = 0;
    return owner.cachedField(&key, [&] { return Build(owner); });
  }
};

/// The function that builds a field, as one that uses its owner's cache.
template <auto Build>
inline constexpr auto cached = &CachedField<Build>::read;

} // namespace qopt
