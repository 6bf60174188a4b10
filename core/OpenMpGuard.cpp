#include "core/OpenMpGuard.h"

#include <fcntl.h>
#include <sys/resource.h>
#include <unistd.h>

#include <array>
#include <atomic>
#include <string>

namespace qopt {
namespace {

constexpr off_t registrationBytes = 1024;
/// The runtime takes the first in which it can make a file. With neither, it needs none.
constexpr std::array registrationFolders{"/dev/shm", "/tmp"};

void removeUnwrittenRegistration(const std::string &folder) {
  const std::string path =
      folder + "/__KMP_REGISTERED_LIB_" + std::to_string(getpid()) + "_" + std::to_string(getuid());
  const int file = open(path.c_str(), O_RDONLY | O_NONBLOCK | O_NOFOLLOW | O_CLOEXEC);
  if (file < 0)
    return;
  if (char first = 0; read(file, &first, 1) < 1 || first == 0)
    unlink(path.c_str());
  close(file);
}

bool prepareRegistration() {
  if (rlimit fileSize{};
      getrlimit(RLIMIT_FSIZE, &fileSize) == 0 && fileSize.rlim_cur < registrationBytes)
    return false;
  for (const char *folder : registrationFolders) {
    removeUnwrittenRegistration(folder);
    if (const int probe = open(folder, O_TMPFILE | O_WRONLY | O_CLOEXEC, 0600); probe >= 0) {
      const bool hasRoom = posix_fallocate(probe, 0, registrationBytes) == 0;
      close(probe);
      return hasRoom;
    }
  }
  return true;
}

} // namespace

bool canUseOpenMp() {
  // A forked child registers anew, so an answer holds for one process ID.
  static std::atomic<pid_t> allowed = 0;
  static std::atomic<pid_t> refused = 0;
  const pid_t self = getpid();
  if (self != allowed && self != refused)
    (prepareRegistration() ? allowed : refused) = self;
  return self == allowed;
}

} // namespace qopt
