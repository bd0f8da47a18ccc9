// The processes that share a job. Nothing here needs MPI: infer/mpi.hpp supplies the means by which
// they talk.
#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>
#include <span>
#include <string>
#include <utility>
#include <vector>

namespace pomp::detail {

/// What one process does, with its result as bytes.
using Work = std::function<std::string()>;

/// Runs the work, and gives every process the bytes of each in the order of their ranks.
using Exchange = std::function<std::vector<std::string>(const Work&)>;

/// A team as the library sees it. Every process must make the same calls, in the same order.
struct Ranks {
  /// This process's part of `count` tasks, as [begin, end).
  std::pair<std::size_t, std::size_t> share(std::size_t count) const { return share(count, rank); }
  /// The part of the process with the rank `of`.
  std::pair<std::size_t, std::size_t> share(std::size_t count, std::size_t of) const {
    return {count * of / size, count * (of + 1) / size};
  }

  /// Runs `work` here and returns what it gave on each process. A failure on any is thrown on all,
  /// so none waits.
  [[gnu::cold]] std::vector<std::string> gather(const Work& work) const {
    return size == 1 ? std::vector<std::string>(1, work()) : exchange(work);
  }

  /// Runs `action` on each process. One that fails throws its own exception, and the others get its
  /// message.
  void together(const std::function<void()>& action) const {
    if (size == 1) {
      action();
    } else {
      joint_action(action);
    }
  }

  std::size_t rank = 0;
  std::size_t size = 1;

  // Only a team of several has the following, so that other programs do not compile them.

  /// Carries out `gather`.
  Exchange exchange{};
  /// Carries out `together`.
  std::function<void(const std::function<void()>&)> joint_action{};
  /// Sets a number to that of the first process.
  std::function<void(std::uint64_t&)> agree{};
  /// Each process has its share of the `columns` of every row, and gets the others'.
  std::function<void(double* values, std::size_t rows, std::size_t stride, std::size_t columns)>
      join_columns{};
};

}  // namespace pomp::detail

namespace pomp {

/// The processes that share a job: this one alone, unless made by mpi_team in <pomp/infer/mpi.hpp>.
/// Each makes the same call and gets the whole result.
class Team {
 public:
  Team() = default;
  explicit Team(detail::Ranks ranks) : ranks_(std::move(ranks)) {}

  std::size_t rank() const { return ranks_.rank; }
  std::size_t size() const { return ranks_.size; }

 private:
  friend const detail::Ranks& ranks_of(const Team& team) { return team.ranks_; }

  detail::Ranks ranks_;
};

}  // namespace pomp
