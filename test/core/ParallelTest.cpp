#include "core/Parallel.h"

#include <gtest/gtest.h>

#include <sys/wait.h>
#include <unistd.h>

#include <algorithm>
#include <atomic>
#include <latch>
#include <stdexcept>
#include <thread>
#include <vector>

namespace qopt {
namespace {

bool callsEachIndexOnce(uint64_t count, unsigned threads, Chunking chunking = Chunking::Runs) {
  std::vector<std::atomic<int>> calls(count);
  parallelFor(count, threads, [&](uint64_t index) { ++calls.at(index); }, chunking);
  return std::ranges::all_of(calls, [](const std::atomic<int> &each) { return each == 1; });
}

/// Returns only if that many threads are in the loop at once.
void meet(unsigned threads) {
  std::latch everyone(threads);
  parallelFor(threads, threads, [&](uint64_t) { everyone.arrive_and_wait(); }, Chunking::OneByOne);
}

TEST(Parallel, CallsEachIndexOnce) {
  for (const Chunking chunking : {Chunking::Runs, Chunking::OneByOne})
    for (const unsigned threads : {1, 2, 7, 3})
      for (const uint64_t count : {0, 1, 2, 5, 64, 10007})
        EXPECT_TRUE(callsEachIndexOnce(count, threads, chunking)) << count << " on " << threads;
}

TEST(Parallel, ThrowsInTheCallerAndKeepsItsThreads) {
  const auto failing = [](uint64_t index) {
    if (index % 10 == 7)
      throw std::domain_error("seven");
  };
  EXPECT_THROW(parallelFor(1000, 4, failing), std::domain_error);
  meet(4);
}

TEST(Parallel, AnInnerLoopStaysOnItsThread) {
  std::atomic<int> stayed = 0;
  parallelFor(6, 3, [&](uint64_t) {
    const std::thread::id outer = std::this_thread::get_id();
    parallelFor(50, 3, [&](uint64_t) { stayed += std::this_thread::get_id() == outer; });
  });
  EXPECT_EQ(stayed, 300);
}

TEST(Parallel, ServesSeveralCallersAtOnce) {
  std::atomic<int> right = 0;
  std::vector<std::jthread> callers;
  for (unsigned caller = 0; caller < 3; ++caller)
    callers.emplace_back([&] {
      for (unsigned round = 0; round < 500; ++round)
        right += callsEachIndexOnce(round % 40, 2 + round % 3);
    });
  callers.clear();
  EXPECT_EQ(right, 1500);
}

TEST(Parallel, AForkedChildStartsThreadsOfItsOwn) {
  meet(3);
  const pid_t child = fork();
  if (child == 0) {
    alarm(60);
    meet(3);
    _exit(0);
  }
  int status = -1;
  waitpid(child, &status, 0);
  EXPECT_EQ(status, 0);
}

} // namespace
} // namespace qopt
