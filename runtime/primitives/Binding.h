#pragma once

#include "runtime/Run.h"
#include "runtime/primitives/Primitive.h"
#include "runtime/values/Sequence.h"

// Turns an ordinary C++ function into a primitive. Its parameters say how words are read:
//
//   int64_t, bool    as they are
//   Real             a real that the function differentiates through, or knowingly ignores
//   double           any other real; `tune` falls back to finite differences if it was tuned
//   Value &          a borrowed object
//   Ref<Value>       a consumed object, or an owned result
//   Any              an element of a generic array

namespace qopt {

struct Any {
  Word word;
};

template <typename Type>
struct Passing {
  using Known = std::remove_cvref_t<Type>;
  static constexpr char letter = kind::object;
  static Known &read(Word word) {
    if constexpr (std::is_same_v<Known, SamplesValue>)
      Run::current().sampleQueue.settleIfAwaited(Object::at<Known>(word));
    return Object::at<Known>(word);
  }
};
template <typename Known>
struct Passing<Ref<Known>> {
  static constexpr char letter = kind::object;
  static Ref<Known> read(Word word) { return Ref<Known>::adopt(word); }
  static Word write(Ref<Known> object) { return object.leak(); }
};
template <std::integral Type>
struct Passing<Type> {
  static constexpr char letter = std::is_same_v<Type, bool> ? kind::boolean : kind::integer;
  static Type read(Word word) { return static_cast<Type>(word); }
  static Word write(Type value) { return static_cast<Word>(value); }
};
template <>
struct Passing<double> {
  static constexpr char letter = kind::real;
  static double read(Word word) { return Run::current().detach({word}); }
  static Word write(double value) { return Real::of(value).bits; }
};
template <>
struct Passing<Real> {
  static constexpr char letter = kind::real;
  static Real read(Word word) { return {word}; }
  static Word write(Real value) { return value.bits; }
};
template <>
struct Passing<Any> {
  static constexpr char letter = kind::any;
  static Any read(Word word) { return {word}; }
  static Word write(Any value) { return value.word; }
};
template <>
struct Passing<void> {
  static constexpr char letter = kind::none;
};

template <auto Function, typename Type = decltype(Function)>
struct Adapter;

template <auto Function, typename Returned, typename... Parameters>
struct Adapter<Function, Returned (*)(Parameters...)> {
  static constexpr std::array signature{Passing<Returned>::letter, Passing<Parameters>::letter...};

  static Word call(Word site, std::conditional_t<true, Word, Parameters>... words) {
    Run::current().site = Location::unpack(site);
    if constexpr (std::is_void_v<Returned>) {
      Function(Passing<Parameters>::read(words)...);
      return 0;
    } else {
      return Passing<Returned>::write(Function(Passing<Parameters>::read(words)...));
    }
  }
};

template <auto Function>
Primitive bind(std::string_view name) {
  using Bound = Adapter<+Function>;
  return {name,
          reinterpret_cast<void *>(&Bound::call),
          {Bound::signature.data(), Bound::signature.size()}};
}

/// A size that a program asked for. Throws if it is below `least`; `what` names it.
inline size_t checkedCount(int64_t count, std::string_view what, int64_t least = 0) {
  if (count < least)
    throw Error(std::string(what) + " must be at least " + std::to_string(least) + ", but is " +
                std::to_string(count));
  return count;
}

std::vector<Primitive> algebraPrimitives();
std::vector<Primitive> amplitudePrimitives();
std::vector<Primitive> arrayPrimitives();
std::vector<Primitive> circuitPrimitives();
std::vector<Primitive> classicalPrimitives();
std::vector<Primitive> compositionPrimitives();
std::vector<Primitive> constraintPrimitives();
std::vector<Primitive> decompositionPrimitives();
std::vector<Primitive> filePrimitives();
std::vector<Primitive> graphPrimitives();
std::vector<Primitive> hardwarePrimitives();
std::vector<Primitive> heuristicPrimitives();
std::vector<Primitive> linearPrimitives();
std::vector<Primitive> mapPrimitives();
std::vector<Primitive> mappingPrimitives();
std::vector<Primitive> mathPrimitives();
std::vector<Primitive> measurementPrimitives();
std::vector<Primitive> mitigationPrimitives();
std::vector<Primitive> modelPrimitives();
std::vector<Primitive> modelPartPrimitives();
std::vector<Primitive> neighbourhoodPrimitives();
std::vector<Primitive> parameterPrimitives();
std::vector<Primitive> portfolioPrimitives();
std::vector<Primitive> programPrimitives();
std::vector<Primitive> reductionPrimitives();
std::vector<Primitive> samplePrimitives();
std::vector<Primitive> shotPrimitives();
std::vector<Primitive> solvePrimitives();
std::vector<Primitive> testPrimitives();
std::vector<Primitive> tunePrimitives();

} // namespace qopt
