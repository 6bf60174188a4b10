#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

namespace qopt {

enum class Precision : uint8_t { Double, Single };

inline size_t bytesPerReal(Precision precision) { return precision == Precision::Double ? 8 : 4; }

// Only the simulator and the generator of its code need these, from Kernel.h.
struct BlockArguments;
struct KernelArguments;
struct KernelShape;

using Kernel = void (*)(const KernelArguments *arguments, uint64_t base, double *sums,
                        const BlockArguments *block);

/// What a simulator asks of the compiler.
class KernelCompiler {
public:
  virtual ~KernelCompiler() = default;

  /// The kernels stay valid for as long as this compiler does.
  virtual std::vector<Kernel> compileKernels(std::span<const KernelShape> shapes) = 0;
  /// The width of the host's vector registers.
  virtual unsigned vectorBytes() const = 0;
};

} // namespace qopt
