#include "core/Polling.h"

#include <utility>

namespace qopt {
namespace {

thread_local const Polling::Function *innermost = nullptr;

} // namespace

Polling::Polling(const Function *function) : outer(std::exchange(innermost, function)) {}

Polling::~Polling() { innermost = outer; }

const Polling::Function *Polling::current() { return innermost; }

void Polling::poll() {
  if (innermost)
    (*innermost)();
}

} // namespace qopt
