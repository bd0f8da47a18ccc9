// Loads a library of one model, as R and Python do, and runs a command on it. Usage: host LIBRARY COMMAND [FLAGS]
#include <cstdio>
#include <pomp/bindings/library.hpp>
#include <pomp/cli/cli.hpp>

int main(int argc, char** argv) {
  if (argc < 2) return 2;
  try {
    const pomp::detail::Program program = pomp::detail::export_in(argv[1], "").make();
    return pomp::detail::run_program(program, argc - 1, argv + 1);
  } catch (const pomp::Error& error) {
    std::fprintf(stderr, "%s\n", error.what());
    return 2;
  }
}
