// A command of the wheel. It finds the package's library and calls QOPT_ENTRY there. A Python
// script would do the same, but starting Python takes longer than a small run.
#include <dlfcn.h>
#include <glob.h>
#include <sys/stat.h>
#include <unistd.h>

#include <climits>
#include <cstdio>
#include <cstring>

namespace {

/// Where pip puts packages, seen from its folder of commands. The last is that of `--target`.
constexpr const char *library = "../{lib*/python3*/*-packages,.}/qopt/lib/libqopt.so";

/// Several Pythons may share the folder of commands. This command came with the latest copy.
const char *newestOf(const glob_t &found) {
  const char *newest = nullptr;
  time_t latest = 0;
  for (size_t index = 0; index < found.gl_pathc; ++index)
    if (struct stat status{};
        stat(found.gl_pathv[index], &status) == 0 && status.st_ctime >= latest) {
      newest = found.gl_pathv[index];
      latest = status.st_ctime;
    }
  return newest;
}

const char *findLibrary() {
  char self[PATH_MAX] = {};
  if (readlink("/proc/self/exe", self, sizeof self - 1) < 0)
    return nullptr;
  char pattern[3 * PATH_MAX] = {};
  char *end = pattern;
  for (const char *letter = self, *last = std::strrchr(self, '/'); letter <= last; ++letter) {
    if (std::strchr("*?[]{},\\", *letter))
      *end++ = '\\';
    *end++ = *letter;
  }
  std::strcpy(end, library);
  static glob_t found;
  return glob(pattern, GLOB_BRACE, nullptr, &found) == 0 ? newestOf(found) : nullptr;
}

} // namespace

int main(int argc, char **argv) {
  const char *path = findLibrary();
  if (!path) {
    std::fputs("qopt: cannot find the Python package that this command belongs to. The command "
               "may be linked to, but not moved, and it needs /proc.\n",
               stderr);
    return 1;
  }
  void *loaded = dlopen(path, RTLD_LAZY);
  void *entry = loaded ? dlsym(loaded, QOPT_ENTRY) : nullptr;
  if (!entry) {
    std::fprintf(stderr, "qopt: %s\n", dlerror());
    return 1;
  }
  return reinterpret_cast<int (*)(int, char **)>(entry)(argc, argv);
}
