// Under mpirun -n 2, every rank must get what one process gets alone.
#include <algorithm>
#include <cstdio>
#include <filesystem>
#include <infer/models.hpp>
#include <pomp/infer/infer.hpp>
#include <pomp/infer/mpi.hpp>
#include <string>
#include <support/csv.hpp>

namespace {

std::string everything(const pomp::Team& team, const std::string& checkpoint) {
  const auto model = gaussian(gaussian_data(8));
  std::vector starts(5, truth);
  starts[3].x0 = 2000;
  pomp::SearchOptions options{
      .particles = 100, .iterations = 3, .walk = {.sd = {{"sigma", 0.1}}}, .reps = 2, .seed = 1, .team = team};
  std::string text = csv(pomp::profile(model, {truth}, "a", {0.2, 0.5, 0.8}, options).table());
  options.checkpoint = checkpoint;
  const auto found = pomp::search(model, starts, options);
  text += csv(found.table()) + csv(found.traces()) + found[3].failure;
  text += csv(pomp::slice(model, truth, "a", {0.5}, {.particles = 100, .reps = 5, .seed = 1, .team = team}).table());
  text += csv(model.simulate(truth, {.nsim = 75, .seed = 1, .team = team}));
  text += csv(model.summarize(truth, {.nsim = 1, .seed = 1, .team = team}).table());
  try {
    model.simulate(starts, {.nsim = 2, .seed = 1, .team = team});
  } catch (const pomp::RunError& error) {
    return text + error.what();
  }
  throw pomp::RunError("a fault on the second rank reached no one");
}

/// Whether every rank leaves a call in which the second throws, with an exception.
bool all_throw(const pomp::Team& team, bool in_take, auto exception) {
  const auto throw_if = [&](bool here) {
    if (here && team.rank() == 1) throw exception;
  };
  try {
    gaussian({1, 2}).simulate_batches(
        truth, {.nsim = 1'500'000, .threads = 1, .progress = [&](double) { throw_if(!in_take); }, .team = team},
        [&](const pomp::Simulations& /*batch*/) { throw_if(in_take); });
  } catch (...) {
    return true;
  }
  return false;
}

}  // namespace

int main(int argc, char** argv) {
  int provided = 0;
  MPI_Init_thread(&argc, &argv, MPI_THREAD_FUNNELED, &provided);
  const pomp::Team team = pomp::mpi_team();
  int failures = 0;
  const auto check = [&](bool passed, const char* what) {
    if (!passed) std::fprintf(stderr, "rank %zu failed: %s\n", team.rank(), what);
    failures += passed ? 0 : 1;
  };
  const std::string alone = everything({}, "");
  check(team.size() == 2, "there are two ranks");
  check(everything(team, "team") == alone, "a team gives what one process gives");
  check(pomp::read_csv("team").rows() == 2 && pomp::read_csv("team.rank1").rows() == 3, "the ranks share the starts");
  for (const bool in_take : {true, false}) {
    check(all_throw(team, in_take, std::runtime_error("stop")), "an exception on one rank is thrown on all");
    check(all_throw(team, in_take, 7), "so is one of any type");
  }
  MPI_Barrier(MPI_COMM_WORLD);
  if (team.rank() == 0) {
    check(everything({}, "team") == alone, "one process resumes a team's search");
    std::vector<double> run = pomp::read_csv("team").column(".start");
    std::sort(run.begin(), run.end());  // threads finish in any order
    check(run == std::vector<double>{1, 2, 4}, "only the failed start runs again");
  }
  // The second rank goes straight to its end, as if it had caught an exception of its own.
  for (int call = 0; call < 2 && team.rank() == 0; ++call) {
    std::string error;
    try {
      gaussian({1, 2}).simulate(truth, {.nsim = 75, .team = team});
    } catch (const pomp::RunError& caught) {
      error = caught.what();
    }
    check(error.starts_with("rank 1 has ended"), "no rank waits for one that has ended");
  }
  MPI_Finalize();
  return failures;
}
