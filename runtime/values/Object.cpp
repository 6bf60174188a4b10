#include "runtime/values/Object.h"

namespace qopt {
namespace {

thread_local Heap *currentHeap = nullptr;

} // namespace

Object::Object() : next(std::exchange(currentHeap->first, this)) {
  if (next)
    next->previous = this;
}

Object::~Object() {
  (previous ? previous->next : currentHeap->first) = next;
  if (next)
    next->previous = previous;
}

void Object::destroy() const {
  // A list instead of recursion, since closures can nest without limit.
  Heap &heap = *currentHeap;
  heap.dying.push_back(const_cast<Object *>(this));
  if (std::exchange(heap.isFreeing, true))
    return;
  while (!heap.dying.empty()) {
    Object *object = heap.dying.back();
    heap.dying.pop_back();
    object->releaseChildren();
    delete object;
  }
  heap.isFreeing = false;
}

Heap::Heap() : outer(std::exchange(currentHeap, this)) {}

Heap::~Heap() {
  while (first)
    delete first; // NOLINT(clang-analyzer-cplusplus.NewDelete): its destructor advances `first`.
  currentHeap = outer;
}

size_t Heap::liveObjects() const {
  size_t count = 0;
  for (const Object *object = first; object; object = object->next)
    ++count;
  return count;
}

} // namespace qopt
