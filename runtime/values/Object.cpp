#include "runtime/values/Object.h"

#include <system_error>
#include <thread>

namespace qopt {
namespace {

thread_local Heap *currentHeap = nullptr;

} // namespace

Object::Object(Teardown teardown)
    : next(std::exchange(teardown == Teardown::NeedsRun ? currentHeap->firstBound
                                                        : currentHeap->firstPlain,
                         this)) {
  if (next)
    next->previous = this;
}

Object::~Object() {
  if (previous)
    previous->next = next;
  else
    (currentHeap->firstPlain == this ? currentHeap->firstPlain : currentHeap->firstBound) = next;
  if (next)
    next->previous = previous;
}

void Object::destroy() const {
  // A list instead of recursion, since closures can nest without limit.
  Heap &heap = *currentHeap;
  heap.dying.push_back(const_cast<Object *>(this));
  if (std::exchange(heap.isFreeing, true))
    return;
  // Freeing a large structure can be cancelled, while a small one pays for no check.
  constexpr size_t freedPerCheck = 1 << 16;
  for (size_t freed = 1; !heap.dying.empty(); ++freed) {
    if (freed % freedPerCheck == 0 && heap.isCancelled && heap.isCancelled()) {
      heap.dying.clear();
      break;
    }
    Object *object = heap.dying.back();
    heap.dying.pop_back();
    object->releaseChildren();
    delete object;
  }
  heap.isFreeing = false;
}

Heap::Heap() : outer(std::exchange(currentHeap, this)) {}

Heap::~Heap() {
  // A larger heap is finished in the background, so that the caller does not wait for it.
  constexpr size_t mostFreedHere = 1 << 18;
  // NOLINTBEGIN(clang-analyzer-cplusplus.NewDelete): each destructor advances its list's head.
  while (firstBound)
    delete firstBound;
  for (size_t freed = 1; firstPlain; ++freed) {
    delete firstPlain;
    if (freed == mostFreedHere)
      freeInBackground();
  }
  // NOLINTEND(clang-analyzer-cplusplus.NewDelete)
  currentHeap = outer;
}

void Heap::freeInBackground() {
  try {
    std::thread([rest = firstPlain] {
      Heap adopter;
      adopter.firstPlain = rest;
      while (adopter.firstPlain)
        delete adopter.firstPlain; // NOLINT(clang-analyzer-cplusplus.NewDelete)
    }).detach();
  } catch (const std::system_error &) {
    return; // This thread goes on with it.
  }
  firstPlain = nullptr;
}

size_t Heap::liveObjects() const {
  size_t count = 0;
  for (const Object *first : {firstBound, firstPlain})
    for (const Object *object = first; object; object = object->next)
      ++count;
  return count;
}

} // namespace qopt
