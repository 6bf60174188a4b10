#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>
#include <string>
#include <utility>
#include <vector>

namespace qopt {

/// How compiled code passes any value: an int, the bits of a real, 0 or 1, or an object's address.
using Word = uint64_t;

/// A reference-counted value of a running program. It belongs to the heap of its thread.
class Object {
public:
  /// Compiled code reads and increments the count itself.
  static constexpr int64_t referencesOffset = 8;

  /// Whether an object's destructor needs its run, or only frees memory.
  enum class Teardown : uint8_t { NeedsRun, OnlyFrees };

  explicit Object(Teardown teardown = Teardown::NeedsRun);
  Object(const Object &) : Object() {}
  Object &operator=(const Object &) = delete;
  virtual ~Object();

  void retain() const { ++references; }
  void release() const {
    if (--references == 0)
      destroy();
  }
  bool isShared() const { return references > 1; }

  Word word() const { return reinterpret_cast<Word>(this); }
  template <typename Known = Object>
  static Known &at(Word word) {
    return static_cast<Known &>(*reinterpret_cast<Object *>(word)); // NOLINT(*-no-int-to-ptr)
  }

protected:
  /// Releases the objects that this one holds. It is not left to the destructor, because the heap
  /// frees what an error left behind in any order.
  virtual void releaseChildren() {}

private:
  friend class Heap;
  void destroy() const;

  mutable int64_t references = 1;
  Object *previous = nullptr;
  Object *next = nullptr;
};

/// The objects of one run. An error unwinds through compiled code without releasing anything, so
/// the heap frees whatever is still alive when it ends. Millions of objects take seconds to free,
/// so most of such a heap is left to another thread.
class Heap {
public:
  Heap();
  Heap(const Heap &) = delete;
  ~Heap();

  size_t liveObjects() const;

  /// Asked now and then while many objects are freed. Once it holds, the rest wait for the end.
  std::function<bool()> isCancelled;

private:
  friend Object;

  void freeInBackground();

  Heap *outer;
  /// The heads of one list for each `Teardown`.
  Object *firstBound = nullptr;
  Object *firstPlain = nullptr;
  std::vector<Object *> dying;
  bool isFreeing = false;
};

/// One reference, held by C++ code on the stack. Objects hold each other as words instead.
template <typename Known>
class Ref {
public:
  Ref() = default;
  Ref(Ref &&other) noexcept : object(std::exchange(other.object, nullptr)) {}
  Ref &operator=(Ref other) noexcept {
    std::swap(object, other.object);
    return *this;
  }
  ~Ref() {
    if (object)
      object->release();
  }

  static Ref adopt(Word word) { return Ref(&Object::at<Known>(word)); }
  static Ref share(const Known &object) {
    object.retain();
    return adopt(object.word());
  }
  /// Hands the reference to compiled code or to another object.
  Word leak() { return std::exchange(object, nullptr)->word(); }

  Known &operator*() const { return *object; }
  Known *operator->() const { return object; }

private:
  explicit Ref(Known *object) : object(object) {}

  Known *object = nullptr;
};

template <typename Known, typename... Arguments>
Ref<Known> make(Arguments &&...arguments) {
  return Ref<Known>::adopt((new Known(std::forward<Arguments>(arguments)...))->word());
}

/// The object itself if this is its only reference, and otherwise a copy: either may be changed.
template <typename Known>
Ref<Known> unshared(Ref<Known> object) {
  return object->isShared() ? make<Known>(*object) : std::move(object);
}

/// An object around a plain C++ value.
template <typename Value>
struct Boxed : Object {
  template <typename... Arguments>
  explicit Boxed(Arguments &&...arguments)
      : Object(std::is_same_v<Value, std::string> ? Teardown::OnlyFrees : Teardown::NeedsRun),
        value(std::forward<Arguments>(arguments)...) {}

  Value value;
};

} // namespace qopt
