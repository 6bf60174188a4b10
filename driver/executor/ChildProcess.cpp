#include "driver/executor/ChildProcess.h"

#include "core/Diagnostic.h"
#include "core/Numbers.h"
#include "core/Stopwatch.h"

#include <poll.h>
#include <spawn.h>
#include <sys/socket.h>
#include <sys/wait.h>
#include <unistd.h>

#include <array>
#include <csignal>
#include <system_error>
#include <thread>

namespace qopt {

class ChildProcess::Wait : Stopwatch {
public:
  Wait(const ChildProcess &owner, const std::function<void()> &poll) : owner(owner), poll(poll) {}

  void until(short event) const {
    constexpr int milliseconds = 50;
    pollfd watched{owner.channel, event, 0};
    do {
      poll();
      if (seconds() > owner.patience)
        throw Error("the executor has not answered for " + formatReal(owner.patience) + " s",
                    "raise --executor-timeout, or let it send status lines while it waits");
    } while (::poll(&watched, 1, milliseconds) <= 0);
  }

private:
  const ChildProcess &owner;
  const std::function<void()> &poll;
};

ChildProcess::ChildProcess(const std::string &command, double patience) : patience(patience) {
  // Unlike a pipe, a socket can be written to without the risk of SIGPIPE.
  std::array<int, 2> ends{};
  if (socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, ends.data()) != 0)
    throw Error("cannot start the executor: " + std::generic_category().message(errno));
  posix_spawn_file_actions_t actions;
  posix_spawn_file_actions_init(&actions);
  for (const int stream : {STDIN_FILENO, STDOUT_FILENO})
    posix_spawn_file_actions_adddup2(&actions, ends[1], stream);
  posix_spawnattr_t attributes;
  posix_spawnattr_init(&attributes);
  posix_spawnattr_setflags(&attributes, POSIX_SPAWN_SETPGROUP);
  const std::array<const char *, 4> words{"sh", "-c", command.c_str(), nullptr};
  const int status = posix_spawn(&child, "/bin/sh", &actions, &attributes,
                                 const_cast<char **>(words.data()), environ);
  posix_spawn_file_actions_destroy(&actions);
  posix_spawnattr_destroy(&attributes);
  close(ends[1]);
  channel = ends[0];
  if (status != 0) {
    close(channel);
    throw Error("cannot start the executor: " + std::generic_category().message(status));
  }
}

ChildProcess::~ChildProcess() {
  if (child != 0)
    end();
  close(channel);
}

int ChildProcess::end() {
  using namespace std::chrono_literals;
  shutdown(channel, SHUT_RDWR);
  siginfo_t ended{};
  for (const Stopwatch waited; waited.seconds() < grace &&
                               waitid(P_PID, child, &ended, WEXITED | WNOHANG | WNOWAIT) == 0 &&
                               ended.si_pid == 0;)
    std::this_thread::sleep_for(2ms);
  if (mayOutliveUs && ended.si_pid == 0) {
    std::thread([orphan = std::exchange(child, 0)] { waitpid(orphan, nullptr, 0); }).detach();
    return 0;
  }
  kill(-child, SIGKILL);
  int status = 0;
  waitpid(std::exchange(child, 0), &status, 0);
  return status;
}

void ChildProcess::failEnded() {
  mayOutliveUs = false;
  const int status = end();
  throw Error(WIFEXITED(status)
                  ? "the executor has ended with status " + std::to_string(WEXITSTATUS(status))
                  : "the executor was ended by signal " + std::to_string(WTERMSIG(status)));
}

void ChildProcess::writeLine(std::string line, const std::function<void()> &poll) {
  line += '\n';
  const Wait wait(*this, poll);
  for (std::string_view rest = line; !rest.empty();) {
    wait.until(POLLOUT);
    const ssize_t sent = send(channel, rest.data(), rest.size(), MSG_NOSIGNAL | MSG_DONTWAIT);
    if (sent < 0 && errno != EAGAIN && errno != EINTR)
      failEnded();
    rest.remove_prefix(std::max<ssize_t>(sent, 0));
  }
}

std::string ChildProcess::readLine(const std::function<void()> &poll) {
  constexpr size_t longest = size_t{1} << 30;
  const Wait wait(*this, poll);
  std::vector<char> buffer(1 << 16);
  size_t length = unread.find('\n');
  while (length == std::string::npos) {
    wait.until(POLLIN);
    const ssize_t received = recv(channel, buffer.data(), buffer.size(), MSG_DONTWAIT);
    if (received == 0 || (received < 0 && errno != EAGAIN && errno != EINTR))
      failEnded();
    const size_t searched = unread.size();
    if (searched > longest)
      throw Error("the executor's answer is longer than the limit of 1 GiB");
    length = unread.append(buffer.data(), std::max<ssize_t>(received, 0)).find('\n', searched);
  }
  std::string line = unread.substr(0, length);
  unread.erase(0, length + 1);
  return line;
}

} // namespace qopt
