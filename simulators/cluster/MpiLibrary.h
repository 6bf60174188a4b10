#pragma once

#include <cstdint>
#include <optional>
#include <string>

namespace qopt {

/// What the environment tells of the launcher that has started this process.
struct Launcher {
  enum class Kind : uint8_t { OpenMpi, Mpich, Either };

  /// Nothing unless a launcher may have started several ranks.
  static std::optional<Launcher> detect();

  Kind kind = Kind::Either;     ///< The libraries that it can start.
  std::optional<int64_t> ranks; ///< Not every launcher says.
};

/// The machine's MPI, loaded at run time. Open MPI has one binary interface. MPICH has another,
/// which it shares with Intel MPI, MVAPICH and Cray's MPI.
class MpiLibrary {
public:
  /// A pointer in Open MPI, and an int in MPICH. On x86-64 this passes for both.
  using Handle = uintptr_t;

  /// Throws if none that suits the launcher can be loaded.
  explicit MpiLibrary(const Launcher &launcher);

  /// MPI itself ends the job if a call fails.
  template <typename... Arguments>
  void call(const char *name, Arguments... arguments) const {
    reinterpret_cast<int (*)(Arguments...)>(symbol(name))(arguments...);
  }

  static constexpr int threadSerialized = 2;

  struct Constants {
    Handle world, noInfo, sum, byte, integer, real, uint64;
    intptr_t inPlace, noStatus;
    int sharedMemory;
  } constants{};
  std::string path;

private:
  void *symbol(const char *name) const;

  void *library = nullptr;
};

/// What to do about a launcher whose MPI cannot be used.
inline constexpr const char *mpiAdvice =
    "load the MPI that belongs to the launcher, or set QOPT_MPI_LIBRARY to its libmpi.so; with "
    "QOPT_NO_MPI set, each process runs alone";

} // namespace qopt
