#include "simulators/cluster/Mpi.h"

#include "core/Diagnostic.h"
#include "simulators/cluster/MpiLibrary.h"

#include <algorithm>
#include <chrono>
#include <climits>
#include <numeric>
#include <thread>

namespace qopt {
namespace {

class MpiJob final : public Job {
public:
  explicit MpiJob(const Launcher &launcher) : mpi(launcher) {
    // A program runs on a thread of its own.
    int granted = 0;
    mpi.call("MPI_Init_thread", nullptr, nullptr, MpiLibrary::threadSerialized, &granted);
    if (granted < MpiLibrary::threadSerialized) {
      mpi.call("MPI_Finalize");
      throw Error("this MPI library does not grant MPI_THREAD_SERIALIZED, which qopt needs",
                  "use an MPI that was built with thread support, or run without a launcher");
    }
    rank = asked("MPI_Comm_rank", known.world);
    size = asked("MPI_Comm_size", known.world);
    // A library that does not understand its launcher makes each process a job of its own.
    if (size == 1 && launcher.ranks) {
      mpi.call("MPI_Finalize");
      throw Error("the launcher has started " + std::to_string(*launcher.ranks) + " ranks, but " +
                      mpi.path + " sees only one",
                  mpiAdvice);
    }
    mpi.call("MPI_Comm_dup", known.world, &forEnding);
    Handle machine = 0;
    mpi.call("MPI_Comm_split_type", known.world, known.sharedMemory, 0, known.noInfo, &machine);
    neighbours = asked("MPI_Comm_size", machine);
    mpi.call("MPI_Comm_free", &machine);
  }

  void sum(std::span<double> values) override {
    // An all-reduce may round differently on each rank.
    inPieces(values, [&](double *piece, int count) {
      mpi.call("MPI_Reduce", rank == 0 ? known.inPlace : reinterpret_cast<intptr_t>(piece), piece,
               count, known.real, known.sum, 0, known.world);
      mpi.call("MPI_Bcast", piece, count, known.real, 0, known.world);
    });
  }

  void trade(std::span<std::byte> bytes, unsigned partner) override {
    inPieces(bytes, [this, other = static_cast<int>(partner)](std::byte *piece, int count) {
      mpi.call("MPI_Sendrecv_replace", piece, count, known.byte, other, 0, other, 0, known.world,
               known.noStatus);
    });
  }

  std::optional<int> finish(int status) override {
    using namespace std::chrono_literals;
    // Rank 0 is the most patient, so that a rank with another cause can speak first.
    const auto deadline = std::chrono::steady_clock::now() + (rank == 0 ? 10s : 5s);
    ownStatus = rank == 0 ? status : 0;
    mpi.call("MPI_Iallreduce", &ownStatus, &firstStatus, 1, known.integer, known.sum, forEnding,
             &ending);
    for (int isDone = 0; mpi.call("MPI_Test", &ending, &isDone, known.noStatus), isDone == 0;) {
      if (status != 0 && std::chrono::steady_clock::now() > deadline)
        return std::nullopt;
      std::this_thread::sleep_for(1ms);
    }
    mpi.call("MPI_Finalize");
    return firstStatus;
  }

  void abort(int status) override { mpi.call("MPI_Abort", known.world, status); }

private:
  using Handle = MpiLibrary::Handle;

  unsigned asked(const char *question, Handle group) const {
    int answer = 0;
    mpi.call(question, group, &answer);
    return answer;
  }

  /// Small pieces bound MPI's own buffers, and its counts are ints.
  template <typename Item, typename Send>
  static void inPieces(std::span<Item> items, Send send) {
    constexpr size_t most = (size_t{1} << 20) / sizeof(Item);
    for (size_t first = 0; first < items.size(); first += most)
      send(&items[first], static_cast<int>(std::min(most, items.size() - first)));
  }

  std::vector<std::byte> gatherBytes(std::span<const std::byte> own) override {
    std::vector<uint64_t> lengths(size);
    const uint64_t length = own.size();
    mpi.call("MPI_Allgather", &length, 1, known.uint64, lengths.data(), 1, known.uint64,
             known.world);
    const uint64_t total = std::reduce(lengths.begin(), lengths.end());
    if (total > INT_MAX)
      throw Error("this result is too large to share between the ranks", "take fewer shots");
    const std::vector<int> counts(lengths.begin(), lengths.end());
    std::vector<int> starts(size);
    std::exclusive_scan(counts.begin(), counts.end(), starts.begin(), 0);
    std::vector<std::byte> all(total);
    mpi.call("MPI_Allgatherv", own.data(), counts[rank], known.byte, all.data(), counts.data(),
             starts.data(), known.byte, known.world);
    return all;
  }

  const MpiLibrary mpi;
  const MpiLibrary::Constants &known = mpi.constants;
  Handle forEnding = 0;
  Handle ending = 0;
  int ownStatus = 0;
  int firstStatus = 0;
};

} // namespace

std::unique_ptr<Job> Job::join() {
  const std::optional<Launcher> launcher = Launcher::detect();
  return launcher ? std::make_unique<MpiJob>(*launcher) : nullptr;
}

} // namespace qopt
