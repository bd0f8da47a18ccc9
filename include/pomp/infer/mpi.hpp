// Makes a Team of the ranks of an MPI communicator. Only a program that includes this needs MPI.
#pragma once

#if __has_include(<mpi.h>)
#include <mpi.h>
#else
#error \
    "this header needs MPI: compile with mpicxx, or link pomp::mpi. \
On Debian: sudo apt-get install libopenmpi-dev"
#endif

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <cstring>
#include <exception>
#include <functional>
#include <limits>
#include <string>
#include <vector>

#include <pomp/base/message.hpp>
#include <pomp/parallel/lone_copies.hpp>
#include <pomp/parallel/team.hpp>

namespace pomp::detail {

inline void check_mpi(int status) {
  if (status != MPI_SUCCESS) throw RunError(message("MPI failed with error code {}", status));
}

/// MPI counts in int, so longer texts go in pieces of this size.
inline constexpr std::size_t most_bytes_per_broadcast = std::size_t{1} << 30U;

/// What a rank gives in place of a length, once it is in MPI_Finalize.
inline constexpr std::uint64_t rank_has_left = std::numeric_limits<std::uint64_t>::max();

/// The first rank that was seen to leave MPI_COMM_WORLD, or -1. After that nothing is exchanged.
inline std::ptrdiff_t departed_rank = -1;

/// Every exchange begins here, so a rank that waits always hears of one that has left.
inline std::vector<std::uint64_t> mpi_lengths(MPI_Comm communicator, std::size_t size,
                                              std::uint64_t length) {
  const bool is_world = communicator == MPI_COMM_WORLD;
  if (!is_world || departed_rank < 0) {
    std::vector<std::uint64_t> all(size);
    check_mpi(MPI_Allgather(&length, 1, MPI_UINT64_T, all.data(), 1, MPI_UINT64_T, communicator));
    const auto left = std::find(all.begin(), all.end(), rank_has_left);
    if (left == all.end()) return all;
    departed_rank = left - all.begin();
  }
  throw RunError(message(
      "rank {} has ended while the others wait for it; look for its error, and see that every rank "
      "makes the same calls",
      departed_rank));
}

/// MPI_Finalize calls this first. A rank may have come there by an exception of its own.
inline int leave_world(MPI_Comm /*self*/, int /*key*/, void* /*value*/, void* /*state*/) {
  if (departed_rank >= 0) return MPI_SUCCESS;
  int size = 0;
  MPI_Comm_size(MPI_COMM_WORLD, &size);
  std::vector<std::uint64_t> all(static_cast<std::size_t>(size));
  return MPI_Allgather(&rank_has_left, 1, MPI_UINT64_T, all.data(), 1, MPI_UINT64_T,
                       MPI_COMM_WORLD);
}

/// Returns a value so that it can be called once, to initialise a variable.
inline bool leave_world_at_finalize() {
  int key = 0;
  check_mpi(MPI_Comm_create_keyval(MPI_COMM_NULL_COPY_FN, leave_world, &key, nullptr));
  check_mpi(MPI_Comm_set_attr(MPI_COMM_SELF, key, nullptr));
  return true;
}

/// Gives every rank the bytes of each, in the order of the ranks.
inline std::vector<std::string> mpi_exchange(MPI_Comm communicator, std::size_t rank,
                                             std::size_t size, const std::string& mine) {
  const std::vector<std::uint64_t> lengths = mpi_lengths(communicator, size, mine.size());
  std::vector<std::string> all(size);
  for (std::size_t from = 0; from < size; ++from) {
    std::string& bytes = all[from];
    bytes = from == rank ? mine : std::string(lengths[from], '\0');
    for (std::size_t at = 0; at < bytes.size(); at += most_bytes_per_broadcast) {
      const auto count = static_cast<int>(std::min(most_bytes_per_broadcast, bytes.size() - at));
      check_mpi(MPI_Bcast(&bytes[at], count, MPI_BYTE, static_cast<int>(from), communicator));
    }
  }
  return all;
}

/// The last byte that a rank sends says how its work ended. Before it comes the result, or the
/// draft of the error, which the ranks that receive it can still word for any front.
namespace mpi_outcome {
inline constexpr char success = '=';
inline constexpr char input_error = 'I';
inline constexpr char run_error = 'R';
}  // namespace mpi_outcome

/// Carries out Ranks::gather. A failure on any rank is thrown on all, so that none waits.
inline std::vector<std::string> mpi_gather(MPI_Comm communicator, std::size_t rank,
                                           std::size_t size, const Work& work) {
  std::string mine;
  // What is no std::exception has no message to send, and is thrown again here as it is.
  std::exception_ptr unusual;
  try {
    mine = work() + mpi_outcome::success;
  } catch (const InputError& error) {
    mine = draft_of(error) + mpi_outcome::input_error;
  } catch (const Error& error) {
    mine = draft_of(error) + mpi_outcome::run_error;
  } catch (const std::exception& error) {
    mine = std::string(error.what()) + mpi_outcome::run_error;
  } catch (...) {
    mine = message("rank {} threw an exception", rank) + mpi_outcome::run_error;
    unusual = std::current_exception();
  }
  std::vector<std::string> all = mpi_exchange(communicator, rank, size, mine);
  if (unusual) std::rethrow_exception(unusual);
  for (std::string& part : all) {
    POMP_ASSERT(!part.empty());
    const char outcome = part.back();
    part.pop_back();
    if (outcome == mpi_outcome::input_error) throw InputError(part);
    if (outcome == mpi_outcome::run_error) throw RunError(part);
  }
  return all;
}

/// Carries out Ranks::together. A rank that fails throws its own exception, whatever its type.
inline void mpi_together(const Exchange& exchange, const std::function<void()>& action) {
  std::exception_ptr own;
  try {
    exchange([&] {
      try {
        action();
      } catch (...) {
        own = std::current_exception();
        throw;
      }
      return std::string();
    });
  } catch (...) {
    std::rethrow_exception(own ? own : std::current_exception());
  }
}

/// Carries out Ranks::join_columns, for rows that start `stride` numbers apart.
inline void mpi_join_columns(const Ranks& ranks, double* values, std::size_t rows,
                             std::size_t stride, std::size_t columns) {
  const std::vector<std::string> parts = ranks.exchange([&] {
    const auto [begin, end] = ranks.share(columns);
    const std::size_t width = (end - begin) * sizeof(double);
    std::string bytes;
    for (std::size_t row = 0; row < rows; ++row) {
      bytes.append(reinterpret_cast<const char*>(values + row * stride + begin), width);
    }
    return bytes;
  });
  for (std::size_t rank = 0; rank < parts.size(); ++rank) {
    const auto [begin, end] = ranks.share(columns, rank);
    const std::size_t width = (end - begin) * sizeof(double);
    for (std::size_t row = 0; row < rows; ++row) {
      std::memcpy(values + row * stride + begin, parts[rank].data() + row * width, width);
    }
  }
}

}  // namespace pomp::detail

namespace pomp {

/// The ranks of a communicator, for the `team` of any options. Only the calling thread uses MPI, so
/// MPI_THREAD_FUNNELED is enough.
inline Team mpi_team(MPI_Comm communicator = MPI_COMM_WORLD) {
  int started = 0;
  detail::check_mpi(MPI_Initialized(&started));
  if (started == 0) detail::refuse("call MPI_Init_thread before pomp::mpi_team");
  int rank = 0;
  int size = 0;
  detail::check_mpi(MPI_Comm_rank(communicator, &rank));
  detail::check_mpi(MPI_Comm_size(communicator, &size));
  if (communicator == MPI_COMM_WORLD) {
    if (size == 1) detail::refuse_lone_copies(detail::use_own_launcher);
    [[maybe_unused]] static const bool arranged = detail::leave_world_at_finalize();
  }
  detail::Ranks ranks{static_cast<std::size_t>(rank), static_cast<std::size_t>(size)};
  ranks.exchange = [communicator, own = ranks.rank, count = ranks.size](const detail::Work& work) {
    return detail::mpi_gather(communicator, own, count, work);
  };
  ranks.joint_action = [exchange = ranks.exchange](const auto& action) {
    detail::mpi_together(exchange, action);
  };
  ranks.agree = [communicator, count = ranks.size](std::uint64_t& value) {
    detail::mpi_lengths(communicator, count, sizeof(value));
    detail::check_mpi(MPI_Bcast(&value, 1, MPI_UINT64_T, 0, communicator));
  };
  ranks.join_columns = [ranks](auto... layout) { detail::mpi_join_columns(ranks, layout...); };
  return Team(ranks);
}

}  // namespace pomp
