#include "simulators/cluster/MpiLibrary.h"

#include "core/Diagnostic.h"
#include "core/Numbers.h"

#include <dlfcn.h>
#include <unistd.h>

#include <cstdlib>
#include <filesystem>
#include <sstream>
#include <vector>

namespace qopt {
namespace {

namespace fs = std::filesystem;

/// Fixed by the MPICH ABI Compatibility Initiative.
constexpr MpiLibrary::Constants mpichConstants{.world = 0x44000000,
                                               .noInfo = 0x1c000000,
                                               .sum = 0x58000003,
                                               .byte = 0x4c00010d,
                                               .integer = 0x4c000405,
                                               .real = 0x4c00080b,
                                               .uint64 = 0x4c00083e,
                                               .inPlace = -1,
                                               .noStatus = 1,
                                               .sharedMemory = 1};

std::optional<int64_t> numberIn(const char *variable) {
  const char *text = std::getenv(variable);
  return text ? parseInt(text) : std::nullopt;
}

/// The folders of the MPI that has started this process, and of the first one on the PATH.
std::vector<fs::path> installations() {
  std::vector<fs::path> programs{"/proc/" + std::to_string(getppid()) + "/exe"};
  const char *path = std::getenv("PATH");
  std::istringstream folders(path ? path : "");
  for (std::string folder; programs.size() == 1 && std::getline(folders, folder, ':');)
    if (folder.starts_with('/') && access((folder + "/mpiexec").c_str(), X_OK) == 0)
      programs.emplace_back(folder + "/mpiexec");
  std::vector<fs::path> found;
  for (const fs::path &program : programs) {
    std::error_code failure;
    if (const fs::path real = fs::canonical(program, failure); !failure)
      found.push_back(real.parent_path().parent_path());
  }
  return found;
}

std::vector<std::string> candidates(Launcher::Kind kind) {
  if (const char *chosen = std::getenv("QOPT_MPI_LIBRARY"); chosen && *chosen)
    return {chosen};
  std::vector<std::string> names;
  if (kind != Launcher::Kind::Mpich)
    names.emplace_back("libmpi.so.40");
  if (kind != Launcher::Kind::OpenMpi)
    names.insert(names.end(), {"libmpi.so.12", "libmpich.so.12", "libmpi_cray.so.12"});
  std::vector<std::string> paths;
  for (const fs::path &installation : installations())
    for (const char *folder : {"lib", "lib64", "lib/release", "lib/x86_64-linux-gnu"})
      for (const std::string &name : names)
        if (const fs::path path = installation / folder / name; access(path.c_str(), R_OK) == 0)
          paths.push_back(path);
  paths.insert(paths.end(), names.begin(), names.end());
  return paths;
}

} // namespace

std::optional<Launcher> Launcher::detect() {
  if (std::getenv("QOPT_NO_MPI"))
    return std::nullopt;
  // A shell that `srun --pty` has opened is no rank.
  const std::optional<int64_t> tasks =
      std::getenv("SLURM_PTY_PORT") ? std::nullopt : numberIn("SLURM_STEP_NUM_TASKS");
  Launcher launcher;
  if (const std::optional<int64_t> ranks = numberIn("OMPI_COMM_WORLD_SIZE"))
    launcher = {Kind::OpenMpi, ranks};
  else if (const std::optional<int64_t> ranks = numberIn("PMI_SIZE"))
    launcher = {tasks && !std::getenv("MPI_LOCALNRANKS") ? Kind::Either : Kind::Mpich, ranks};
  else if (tasks || std::getenv("PMIX_RANK") || std::getenv("PMI_RANK"))
    launcher = {Kind::Either, tasks};
  else
    return std::nullopt;
  return launcher.ranks.value_or(2) > 1 ? std::optional(launcher) : std::nullopt;
}

MpiLibrary::MpiLibrary(const Launcher &launcher) {
  std::string firstFailure;
  for (const std::string &candidate : candidates(launcher.kind)) {
    // Open MPI's own plugins look for its symbols in the global scope.
    library = dlopen(candidate.c_str(), RTLD_LAZY | RTLD_GLOBAL);
    path = candidate;
    if (library)
      break;
    if (firstFailure.empty())
      firstFailure = dlerror();
  }
  if (!library)
    throw Error("qopt was started as one of several ranks, but cannot load MPI: " + firstFailure,
                mpiAdvice);

  const auto object = [&](const char *name) { return reinterpret_cast<Handle>(symbol(name)); };
  if (dlsym(library, "ompi_mpi_comm_world"))
    constants = {.world = object("ompi_mpi_comm_world"),
                 .noInfo = object("ompi_mpi_info_null"),
                 .sum = object("ompi_mpi_op_sum"),
                 .byte = object("ompi_mpi_byte"),
                 .integer = object("ompi_mpi_int"),
                 .real = object("ompi_mpi_double"),
                 .uint64 = object("ompi_mpi_uint64_t"),
                 .inPlace = 1,
                 .noStatus = 0,
                 .sharedMemory = 0};
  else if (dlsym(library, "MPIR_Dup_fn"))
    constants = mpichConstants;
  else
    throw Error(path + " has neither Open MPI's binary interface nor MPICH's", mpiAdvice);
}

void *MpiLibrary::symbol(const char *name) const {
  void *address = dlsym(library, name);
  if (!address)
    throw Error(path + " lacks " + name + ", which is part of MPI 3", mpiAdvice);
  return address;
}

} // namespace qopt
