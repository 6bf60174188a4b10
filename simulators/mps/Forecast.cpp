#include "core/Polling.h"
#include "simulators/mps/Operations.h"

#include <algorithm>
#include <bit>
#include <cmath>

namespace qopt::mps {

Forecast::Forecast(const Circuit &circuit, std::span<const Operation> operations)
    : bondBits(circuit.qubits + 1) {
  // Bond i lies before site i.
  const auto raise = [&](uint32_t bond, unsigned bits) {
    bondBits[bond] = std::min({bondBits[bond] + bits, bond, circuit.qubits - bond, 63U});
  };
  if (circuit.start.kind == StartKind::Dicke)
    for (uint32_t bond = 0; bond < circuit.qubits; ++bond)
      raise(bond, std::bit_width(circuit.start.weight));
  const Operation *previous = nullptr;
  size_t run = 0;
  for (const Operation &operation : operations) {
    Polling::poll();
    isReal &= operation.isReal();
    const auto &factors = operation.factors;
    const auto site = &Operation::Factor::site;
    run = previous && std::ranges::equal(factors, previous->factors, {}, site, site) ? run + 1 : 1;
    previous = &operation;
    const bool sharesWindow = run > 1 && operation.last() - operation.first() < windowSites;
    for (size_t left = 1; left < factors.size(); ++left) {
      for (uint32_t bond = factors[left - 1].site + 1; bond <= factors[left].site; ++bond) {
        // Whatever acts on k sites of one side has a rank of at most 4^k.
        raise(bond, run <= 2 * std::min(left, factors.size() - left));
        updates[bondBits[bond]] += !sharesWindow;
      }
    }
  }
}

double Forecast::bytes(size_t cap) const {
  // Scratch space is allowed for as this many square matrices of the widest bond.
  constexpr double workingCopies = 16;
  const auto sizeOf = [&](unsigned bits) {
    return std::min(std::exp2(bits), static_cast<double>(cap));
  };
  double numbers = workingCopies * std::pow(sizeOf(std::ranges::max(bondBits)), 2);
  // Beside each tensor, a long operation or a measurement holds up to twice as much.
  for (size_t site = 0; site + 1 < bondBits.size(); ++site)
    numbers += 6 * sizeOf(bondBits[site]) * sizeOf(bondBits[site + 1]);
  return numbers * (isReal ? sizeof(double) : sizeof(Complex));
}

double Forecast::work(size_t cap) const {
  double nanoseconds = 0;
  for (unsigned bits = 0; bits < updates.size(); ++bits)
    nanoseconds += updates[bits] *
                   (5000 + (isReal ? 20 : 70) *
                               std::pow(std::min(std::exp2(bits), static_cast<double>(cap)), 3));
  return nanoseconds;
}

double Forecast::largestBond() const { return std::exp2(std::ranges::max(bondBits)); }

} // namespace qopt::mps
