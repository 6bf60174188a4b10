#include "simulators/cluster/Mpi.h"

#include "core/Diagnostic.h"
#include "core/Numbers.h"

#if QOPT_WITH_MPI
#include <mpi.h>
#endif

#include <algorithm>
#include <chrono>
#include <climits>
#include <cstdlib>
#include <numeric>
#include <thread>

namespace qopt {
namespace {

bool isLaunched() {
  if (std::getenv("QOPT_NO_MPI"))
    return false;
  for (const char *name : {"OMPI_COMM_WORLD_SIZE", "PMI_SIZE"})
    if (const char *ranks = std::getenv(name))
      return parseInt(ranks) > 1;
  return QOPT_WITH_MPI && std::getenv("PMIX_RANK");
}

#if QOPT_WITH_MPI

class MpiJob final : public Job {
public:
  MpiJob() {
    // A program runs on a thread of its own.
    int granted = 0;
    MPI_Init_thread(nullptr, nullptr, MPI_THREAD_SERIALIZED, &granted);
    if (granted < MPI_THREAD_SERIALIZED) {
      MPI_Finalize();
      throw Error("this MPI library does not grant MPI_THREAD_SERIALIZED, which qopt needs",
                  "use an MPI that was built with thread support, or run without a launcher");
    }
    MPI_Comm_dup(MPI_COMM_WORLD, &forEnding);
    MPI_Comm machine = MPI_COMM_NULL;
    MPI_Comm_split_type(MPI_COMM_WORLD, MPI_COMM_TYPE_SHARED, 0, MPI_INFO_NULL, &machine);
    rank = asked(MPI_Comm_rank, MPI_COMM_WORLD);
    size = asked(MPI_Comm_size, MPI_COMM_WORLD);
    neighbours = asked(MPI_Comm_size, machine);
    MPI_Comm_free(&machine);
  }

  void sum(std::span<double> values) override {
    // An all-reduce may round differently on each rank.
    inPieces(values, [&](double *piece, int count) {
      MPI_Reduce(rank == 0 ? MPI_IN_PLACE : piece, piece, count, MPI_DOUBLE, MPI_SUM, 0,
                 MPI_COMM_WORLD);
      MPI_Bcast(piece, count, MPI_DOUBLE, 0, MPI_COMM_WORLD);
    });
  }

  void trade(std::span<std::byte> bytes, unsigned partner) override {
    inPieces(bytes, [other = static_cast<int>(partner)](std::byte *piece, int count) {
      MPI_Sendrecv_replace(piece, count, MPI_BYTE, other, 0, other, 0, MPI_COMM_WORLD,
                           MPI_STATUS_IGNORE);
    });
  }

  std::optional<int> finish(int status) override {
    using namespace std::chrono_literals;
    // Rank 0 is the most patient, so that a rank with another cause can speak first.
    const auto deadline = std::chrono::steady_clock::now() + (rank == 0 ? 10s : 5s);
    ownStatus = rank == 0 ? status : 0;
    MPI_Iallreduce(&ownStatus, &firstStatus, 1, MPI_INT, MPI_SUM, forEnding, &ending);
    for (int isDone = 0; MPI_Test(&ending, &isDone, MPI_STATUS_IGNORE), isDone == 0;) {
      if (status != 0 && std::chrono::steady_clock::now() > deadline)
        return std::nullopt;
      std::this_thread::sleep_for(1ms);
    }
    MPI_Finalize();
    return firstStatus;
  }

  void abort(int status) override { MPI_Abort(MPI_COMM_WORLD, status); }

private:
  static unsigned asked(int (*question)(MPI_Comm, int *), MPI_Comm group) {
    int answer = 0;
    question(group, &answer);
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
    MPI_Allgather(&length, 1, MPI_UINT64_T, lengths.data(), 1, MPI_UINT64_T, MPI_COMM_WORLD);
    const uint64_t total = std::reduce(lengths.begin(), lengths.end());
    if (total > INT_MAX)
      throw Error("this result is too large to share between the ranks", "take fewer shots");
    const std::vector<int> counts(lengths.begin(), lengths.end());
    std::vector<int> starts(size);
    std::exclusive_scan(counts.begin(), counts.end(), starts.begin(), 0);
    std::vector<std::byte> all(total);
    MPI_Allgatherv(own.data(), counts[rank], MPI_BYTE, all.data(), counts.data(), starts.data(),
                   MPI_BYTE, MPI_COMM_WORLD);
    return all;
  }

  MPI_Comm forEnding = MPI_COMM_NULL;
  MPI_Request ending = MPI_REQUEST_NULL;
  int ownStatus = 0;
  int firstStatus = 0;
};

#endif

} // namespace

std::unique_ptr<Job> Job::join() {
  if (!isLaunched())
    return nullptr;
#if QOPT_WITH_MPI
  return std::make_unique<MpiJob>();
#else
  throw Error("this qopt was built without MPI", "use the .deb, or build with -DQOPT_WITH_MPI=ON");
#endif
}

} // namespace qopt
