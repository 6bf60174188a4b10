#include "core/Numbers.h"
#include "runtime/primitives/Binding.h"

#include <boost/math/distributions/students_t.hpp>

#include <cmath>

namespace qopt {
namespace {

double valueOf(Real real) { return Run::current().tape.valueOf(real); }

double inspect(Real real) { return Run::current().inspect(real); }

[[noreturn]] void failOverflow(const std::string &expression) {
  throw Error(expression + " overflows a 64-bit int", "compute it with reals, such as 2.0 for 2");
}

void failIntOverflow(int64_t operation, int64_t left, int64_t right) {
  failOverflow(std::to_string(left) + " " + "+-*"[operation] + " " + std::to_string(right));
}

template <typename Number>
void checkDivisor(Number divisor) {
  if (divisor == 0)
    throw Error("division by zero");
}

/// An infinity may come from an infinity, but not from finite numbers. NaN never passes.
template <typename Describe>
double checked(double result, double left, double right, Describe describe) {
  if (std::isnan(result))
    throw Error(describe() + " is not a number (NaN)");
  if (std::isinf(result) && std::isfinite(left) && std::isfinite(right))
    throw Error(describe() + " overflows a real, or is infinite");
  return result;
}

/// What compiled code falls back on when the plain result of + - * / is not finite.
Real realArithmetic(int64_t operation, Real left, Real right) {
  const double a = valueOf(left);
  const double b = valueOf(right);
  const char symbol = "+-*/"[operation];
  const auto finish = [&](double result, double byLeft, double byRight) {
    checked(result, a, b, [&] { return formatReal(a) + " " + symbol + " " + formatReal(b); });
    const bool isAffine =
        symbol == '+' || symbol == '-' || !right.isTaped() || (symbol == '*' && !left.isTaped());
    return Run::current().tape.record(result, {left, byLeft}, {right, byRight}, isAffine);
  };
  if (symbol == '+')
    return finish(a + b, 1, 1);
  if (symbol == '-')
    return finish(a - b, 1, -1);
  if (symbol == '*')
    return finish(a * b, b, a);
  checkDivisor(b);
  return finish(a / b, 1 / b, -a / b / b);
}

int64_t intArithmetic(int64_t operation, int64_t left, int64_t right) {
  int64_t result = 0;
  if (operation == 0   ? __builtin_add_overflow(left, right, &result)
      : operation == 1 ? __builtin_sub_overflow(left, right, &result)
                       : __builtin_mul_overflow(left, right, &result))
    failIntOverflow(operation, left, right);
  return result;
}

Real elementOf(Real number, size_t /*index*/) { return number; }
Real elementOf(const Sequence &array, size_t index) { return array.realAt(index); }

/// + - * / on arrays of reals of one length, or on one such array and a real.
template <typename Left, typename Right>
Ref<Sequence> elementwise(int64_t operation, int64_t length, Left left, Right right) {
  Ref<Sequence> results = make<Sequence>("[r", length);
  results->fill([&](size_t index) {
    const auto a = std::bit_cast<double>(elementOf(left, index));
    const auto b = std::bit_cast<double>(elementOf(right, index));
    const double plain = operation == 0   ? a + b
                         : operation == 1 ? a - b
                         : operation == 2 ? a * b
                                          : a / b;
    return (std::isfinite(plain)
                ? Real::of(plain)
                : realArithmetic(operation, elementOf(left, index), elementOf(right, index)))
        .bits;
  });
  return results;
}

int64_t floorDivideInts(int64_t left, int64_t right) {
  checkDivisor(right);
  if (left == INT64_MIN && right == -1)
    failOverflow(std::to_string(left) + " // -1");
  return left / right - (left % right != 0 && (left < 0) != (right < 0));
}

int64_t moduloInts(int64_t left, int64_t right) {
  checkDivisor(right);
  const int64_t rest = right == -1 ? 0 : left % right;
  return rest != 0 && (rest < 0) != (right < 0) ? rest + right : rest;
}

Real moduloReals(Real left, Real right) {
  const double a = valueOf(left);
  const double b = valueOf(right);
  checkDivisor(b);
  double rest = std::fmod(a, b);
  if (rest != 0 && (rest < 0) != (b < 0))
    rest += b;
  checked(rest, a, b, [&] { return formatReal(a) + " % " + formatReal(b); });
  return Run::current().tape.record(rest, {left, 1}, {right, -std::round((a - rest) / b)});
}

double floorDivideReals(Real left, Real right) {
  const double a = inspect(left);
  const double b = inspect(right);
  return checked(std::round((a - valueOf(moduloReals(left, right))) / b), a, b,
                 [&] { return formatReal(a) + " // " + formatReal(b); });
}

int64_t powerOfInt(int64_t base, int64_t exponent) {
  const auto describe = [&] { return std::to_string(base) + " ^ " + std::to_string(exponent); };
  if (exponent < 0)
    throw Error(describe() + " raises an int to a negative power",
                "make the base a real, such as 2.0 for 2");
  int64_t result = 1;
  for (int bit = std::bit_width(static_cast<uint64_t>(exponent)); bit-- > 0;)
    if (__builtin_mul_overflow(result, result, &result) ||
        (exponent >> bit & 1 && __builtin_mul_overflow(result, base, &result)))
      failOverflow(describe());
  return result;
}

Real powerOfReal(Real base, Real exponent) {
  const double a = valueOf(base);
  const double b = valueOf(exponent);
  const double result =
      checked(std::pow(a, b), a, b, [&] { return "(" + formatReal(a) + ") ^ " + formatReal(b); });
  if (!base.isTaped() && !exponent.isTaped())
    return Real::of(result);
  return Run::current().tape.record(result, {base, b == 0 ? 0 : b * std::pow(a, b - 1)},
                                    {exponent, result == 0 ? 0 : result * std::log(a)});
}

/// A function of one real, with its derivative in terms of the argument x and the result y.
template <typename Slope>
Real smooth(const char *name, Real argument, double (*function)(double), Slope slope) {
  const double x = valueOf(argument);
  const double y = checked(function(x), x, x, [&] { return name + ("(" + formatReal(x) + ")"); });
  return argument.isTaped() ? Run::current().tape.record(y, {argument, slope(x, y)}) : Real::of(y);
}

// NOLINTNEXTLINE(bugprone-macro-parentheses)
#define SMOOTH(name, slope)                                                                        \
  bind<[](Real argument) {                                                                         \
    return smooth(#name, argument, std::name,                                                      \
                  []([[maybe_unused]] double x, [[maybe_unused]] double y) { return slope; });     \
  }>(#name)

Real angleOfPoint(Real y, Real x) {
  const double a = valueOf(y);
  const double b = valueOf(x);
  const double squared = a * a + b * b;
  return Run::current().tape.record(std::atan2(a, b), {y, b / squared}, {x, -a / squared});
}

/// These are flat almost everywhere, so their derivative is 0 and not lost.
template <double (*Rounding)(double)>
int64_t toInt(Real real) {
  const double whole = Rounding(inspect(real));
  if (whole < -0x1p63 || whole >= 0x1p63)
    failOverflow(formatReal(whole));
  return static_cast<int64_t>(whole);
}

int64_t randomInt(int64_t bound) {
  return static_cast<int64_t>(
      Run::current().nextStream().below(checkedCount(bound, "the bound", 1)));
}

template <double (RandomStream::*Draw)()>
Ref<Sequence> randomArray(int64_t count) {
  Ref<Sequence> array = make<Sequence>("[r", checkedCount(count, "the length"));
  RandomStream stream = Run::current().nextStream();
  array->fill([&](size_t /*index*/) { return Real::of((stream.*Draw)()).bits; });
  return array;
}

double studentQuantile(double probability, int64_t freedom) {
  if (probability < 1e-15 || probability > 1 - 1e-15)
    throw Error("the probability must lie between 0 and 1, but is " + formatReal(probability));
  const auto degrees = static_cast<double>(checkedCount(freedom, "the degrees of freedom", 1));
  return quantile(boost::math::students_t(degrees), probability);
}

} // namespace

std::vector<Primitive> mathPrimitives() {
  return {
      bind<inspect>("plain"),
      bind<failIntOverflow>("fail_overflow"),
      bind<realArithmetic>("real_arithmetic"),
      bind<intArithmetic>("int_arithmetic"),
      bind<elementwise<const Sequence &, const Sequence &>>("array_with_array"),
      bind<elementwise<const Sequence &, Real>>("array_with_real"),
      bind<elementwise<Real, const Sequence &>>("real_with_array"),
      bind<floorDivideInts>("floor_divide_int"),
      bind<floorDivideReals>("floor_divide_real"),
      bind<moduloInts>("modulo_int"),
      bind<moduloReals>("modulo_real"),
      bind<powerOfInt>("power_int"),
      bind<powerOfReal>("power_real"),
      SMOOTH(sqrt, 0.5 / y),
      SMOOTH(exp, y),
      SMOOTH(log, 1 / x),
      SMOOTH(log2, 1 / (x * std::log(2))),
      SMOOTH(log10, 1 / (x * std::log(10))),
      SMOOTH(sin, std::cos(x)),
      SMOOTH(cos, -std::sin(x)),
      SMOOTH(tan, 1 + y * y),
      SMOOTH(asin, 1 / std::sqrt(1 - x * x)),
      SMOOTH(acos, -1 / std::sqrt(1 - x * x)),
      SMOOTH(atan, 1 / (1 + x * x)),
      SMOOTH(sinh, std::cosh(x)),
      SMOOTH(cosh, std::sinh(x)),
      SMOOTH(tanh, 1 - y * y),
      bind<angleOfPoint>("atan2"),
      bind<toInt<std::floor>>("floor"),
      bind<toInt<std::ceil>>("ceil"),
      bind<toInt<std::nearbyint>>("round"),
      bind<toInt<std::trunc>>("int"),
      bind<[] { return Run::current().nextStream().uniform(); }>("uniform"),
      bind<[] { return Run::current().nextStream().normal(); }>("normal"),
      bind<randomArray<&RandomStream::uniform>>("uniform_array"),
      bind<randomArray<&RandomStream::normal>>("normal_array"),
      bind<randomInt>("random_int"),
      bind<studentQuantile>("student_quantile"),
  };
}

} // namespace qopt
