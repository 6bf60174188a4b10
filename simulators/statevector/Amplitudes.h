#pragma once

#include "core/Memory.h"
#include "simulators/statevector/Layout.h"

#include <complex>

namespace qopt::statevector {

/// A stored state, for the scalar code around the kernels.
///
/// Kernels rotate by (1, tan) instead of (cos, sin), so a true amplitude is the stored one times
/// `scale`.
class Amplitudes {
public:
  Amplitudes(const Layout &layout, Memory &memory)
      : layout(layout), memory(memory),
        buffer(memory.allocate(static_cast<size_t>(layout.bytes()))) {}

  std::byte *data() const { return buffer.data(); }

  std::complex<double> stored(uint64_t index) const {
    if (layout.isReal)
      return number(index);
    const size_t real = realPosition(index);
    return {number(real), number(real + (size_t{1} << layout.laneBits))};
  }

  /// A real state drops the imaginary part, which adds nothing to its means or their slopes.
  void store(uint64_t index, std::complex<double> value) {
    if (layout.isReal)
      return setNumber(index, value.real());
    const size_t real = realPosition(index);
    setNumber(real, value.real());
    setNumber(real + (size_t{1} << layout.laneBits), value.imag());
  }

  double probability(uint64_t index) const {
    const std::complex<double> value = stored(index) * scale;
    return value.real() * value.real() + value.imag() * value.imag();
  }

  Layout layout;
  Memory &memory;
  double scale = 1;

private:
  size_t realPosition(uint64_t index) const {
    return index + (index >> layout.laneBits << layout.laneBits);
  }

  double number(size_t position) const {
    return layout.precision == Precision::Double ? reinterpret_cast<double *>(start)[position]
                                                 : reinterpret_cast<float *>(start)[position];
  }

  void setNumber(size_t position, double value) {
    if (layout.precision == Precision::Double)
      reinterpret_cast<double *>(start)[position] = value;
    else
      reinterpret_cast<float *>(start)[position] = static_cast<float>(value);
  }

  Memory::Buffer buffer;
  std::byte *start = buffer.data();
};

} // namespace qopt::statevector
