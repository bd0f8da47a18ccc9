#pragma once

#if __has_include(<mpi.h>)
#include <mpi.h>
#else
#error "this header needs MPI: compile with mpicxx, or link pomp::mpi. On Debian: sudo apt-get install libopenmpi-dev"
#endif

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <cstring>
#include <exception>
#include <pomp/base/message.hpp>
#include <pomp/engine/team.hpp>
#include <string>
#include <vector>

namespace pomp::detail {

inline void check_mpi(int status) {
  if (status != MPI_SUCCESS) throw RunError(message("MPI failed with error code {}", status));
}

inline std::vector<std::string> mpi_exchange(MPI_Comm communicator, std::size_t rank, std::size_t size,
                                             const std::string& mine) {
  std::vector<std::uint64_t> lengths(size);
  const std::uint64_t length = mine.size();
  check_mpi(MPI_Allgather(&length, 1, MPI_UINT64_T, lengths.data(), 1, MPI_UINT64_T, communicator));
  std::vector<std::string> all(size);
  // MPI counts in int.
  constexpr std::size_t chunk = std::size_t{1} << 30U;
  for (std::size_t from = 0; from < size; ++from) {
    all[from] = from == rank ? mine : std::string(lengths[from], '\0');
    for (std::size_t at = 0; at < all[from].size(); at += chunk) {
      const auto count = static_cast<int>(std::min(chunk, all[from].size() - at));
      check_mpi(MPI_Bcast(&all[from][at], count, MPI_BYTE, static_cast<int>(from), communicator));
    }
  }
  return all;
}

/// A failure on any rank is thrown on all, so that none waits. The last byte of each part says how its work ended.
inline std::vector<std::string> mpi_gather(MPI_Comm communicator, std::size_t rank, std::size_t size,
                                           const Work& work) {
  std::string mine;
  std::exception_ptr unusual;
  try {
    mine = work() + '=';
  } catch (const InputError& error) {
    mine = std::string(error.what()) + 'I';
  } catch (const std::exception& error) {
    mine = std::string(error.what()) + 'R';
  } catch (...) {
    mine = message("rank {} threw an exception", rank) + 'R';
    unusual = std::current_exception();
  }
  std::vector<std::string> all = mpi_exchange(communicator, rank, size, mine);
  if (unusual) std::rethrow_exception(unusual);
  for (std::string& part : all) {
    const char outcome = part.back();
    part.pop_back();
    if (outcome == 'I') throw InputError(part);
    if (outcome == 'R') throw RunError(part);
  }
  return all;
}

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

inline void mpi_join_columns(const Ranks& ranks, double* values, std::size_t rows, std::size_t stride,
                             std::size_t columns) {
  const std::vector<std::string> parts = ranks.exchange([&] {
    const auto [begin, end] = ranks.share(columns);
    std::string bytes;
    for (std::size_t row = 0; row < rows; ++row)
      bytes.append(reinterpret_cast<const char*>(values + row * stride + begin), (end - begin) * sizeof(double));
    return bytes;
  });
  for (std::size_t rank = 0; rank < parts.size(); ++rank) {
    const auto [begin, end] = ranks.share(columns, rank);
    const std::size_t width = (end - begin) * sizeof(double);
    for (std::size_t row = 0; row < rows; ++row)
      std::memcpy(values + row * stride + begin, parts[rank].data() + row * width, width);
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
  detail::Ranks ranks{static_cast<std::size_t>(rank), static_cast<std::size_t>(size)};
  ranks.exchange = [communicator, own = ranks.rank, count = ranks.size](const detail::Work& work) {
    return detail::mpi_gather(communicator, own, count, work);
  };
  ranks.joint_action = [exchange = ranks.exchange](const auto& action) { detail::mpi_together(exchange, action); };
  ranks.agree = [communicator](std::uint64_t& value) {
    detail::check_mpi(MPI_Bcast(&value, 1, MPI_UINT64_T, 0, communicator));
  };
  ranks.join_columns = [ranks](auto... layout) { detail::mpi_join_columns(ranks, layout...); };
  return Team(ranks);
}

}  // namespace pomp
