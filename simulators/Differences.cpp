#include "simulators/Differences.h"

#include <algorithm>
#include <cmath>
#include <utility>

namespace qopt {
namespace {

/// While one lives, it collects the rotation angles of the circuits that are called.
class AngleLog {
public:
  AngleLog() : outer(std::exchange(innermost, this)) {}
  AngleLog(const AngleLog &) = delete;
  ~AngleLog() { innermost = outer; }

  /// Between the two sides of a difference, which are the two halves of the log. Nothing if they
  /// have run other circuits.
  std::optional<double> largestChange() const {
    if (angles.size() % 2 != 0 || angles.size() >= mostAngles)
      return std::nullopt;
    double change = 0;
    for (size_t index = 0, half = angles.size() / 2; index < half; ++index)
      change = std::max(change, std::abs(angles[index] - angles[half + index]));
    return change;
  }

  void add(double time, std::span<const double> coefficients) {
    if (angles.size() < mostAngles)
      for (const double coefficient : coefficients)
        angles.push_back(time * coefficient);
  }

  static inline thread_local AngleLog *innermost = nullptr;

private:
  /// This keeps the logged angles to about 160 MB.
  static constexpr size_t mostAngles = 20'000'000;

  AngleLog *outer;
  std::vector<double> angles;
};

} // namespace

double Differences::slope(size_t parameter, double step, std::optional<double> truncation,
                          const Quotient &quotient) {
  if (!truncation)
    return quotient(step);
  // The quotient errs by about the square of the turn, and by the dropped amplitude over the turn.
  const double wantedTurn = std::clamp(std::pow(*truncation, 1.0 / 4), 1e-3, 0.2) +
                            std::min(10 * std::sqrt(*truncation), 0.2);
  // A turn within this factor of the wanted one is accepted, which spares another quotient.
  constexpr double slack = 6;
  // The function may also depend on the parameter outside of any circuit.
  const double mostWidening = std::min(3e7 * wantedTurn, 1e6);
  widened.resize(std::max(widened.size(), parameter + 1));
  double &own = widened[parameter];
  // The first guess suits coefficients of about 1, and then costs no second try.
  own = std::clamp(own > 0 ? own : wantedTurn / 2, step, step * mostWidening);
  const AngleLog log;
  const double first = quotient(own);
  const double turn = log.largestChange().value_or(0);
  if (turn == 0 || (turn > wantedTurn / slack && turn < wantedTurn * slack))
    return first;
  const double better = std::clamp(own * wantedTurn / turn, step, step * mostWidening);
  return std::exchange(own, better) == better ? first : quotient(better);
}

void Differences::note(const Circuit &circuit, const CircuitArguments &arguments) {
  AngleLog *log = AngleLog::innermost;
  if (!log)
    return;
  for (const CircuitStep &step : circuit.steps) {
    if (const auto *evolve = std::get_if<EvolveStep>(&step)) {
      log->add(evolve->time.in(arguments), *evolve->coefficients.in(arguments));
    } else if (const auto *gate = std::get_if<GateStep>(&step)) {
      log->add(gate->angle.in(arguments), std::array{0.5});
    } else {
      // The gauge potential depends on the weights, whatever the time.
      const auto &drive = std::get<CounterdiabaticStep>(step);
      for (const double time : {1.0, drive.time ? drive.time->in(arguments) : 0})
        for (const ArrayOperand &weights : {drive.fromWeights, drive.toWeights})
          log->add(time, *weights.in(arguments));
    }
  }
}

} // namespace qopt
