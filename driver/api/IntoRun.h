#pragma once

#include "driver/api/Conversion.h"
#include "frontend/Type.h"
#include "runtime/values/Sequence.h"

#include <deque>

namespace qopt::v1 {

/// Makes the arguments of one call in the current run. It must outlive the call.
class ArgumentBuilder {
public:
  /// An array that holds the value as that type, or is empty without one. Throws an `Error` if the
  /// value is not of the type.
  Ref<Sequence> optional(const Value *value, const Type &type);

private:
  struct Callback {
    ArgumentBuilder &builder;
    const Value::Function &function;
    const Type &result;
  };

  Word wordOf(const Value &value, const Type &type);
  Ref<Sequence> arrayOf(const Value &value, const Type &element);
  Ref<Sequence> recordOf(const Value &value, const Type &type);
  Word mapOf(const Value &value, const Type &type);
  Word samplesOf(const Value &value);
  static Word callBack(Word closure, Word arguments);

  std::deque<Callback> callbacks;
};

/// A tuple of objects that are all still missing.
Ref<Sequence> emptyTuple(size_t size);

/// A closure that runs C++ code, which gets its context back through `contextOf`.
template <typename Returned>
Ref<Sequence> nativeClosure(Returned (*code)(Word closure, Word argument), void *context) {
  return packed("(ii", {std::bit_cast<Word>(code), std::bit_cast<Word>(context)});
}
template <typename Context>
Context &contextOf(Word closure) {
  return *std::bit_cast<Context *>(Object::at<Sequence>(closure).words()[1]);
}

} // namespace qopt::v1
