// Replacing files where there are links, permissions, limits and pipes with names.

#include <sys/resource.h>
#include <unistd.h>

#include <csignal>
#include <filesystem>
#include <fstream>
#include <pomp/io/input_file.hpp>
#include <pomp/io/output_file.hpp>
#include <pomp/pomp.hpp>

#include "support/catch.hpp"

namespace {

namespace fs = std::filesystem;
using pomp::detail::OutputFile;
using pomp::detail::read_bytes;

/// A folder that holds one file, whose text is "old".
struct Folder {
  fs::path path = fs::temp_directory_path() / ("pomp-output-" + std::to_string(::getpid()));
  fs::path file = path / "out.csv";

  Folder() {
    fs::create_directory(path);
    std::ofstream(file) << "old";
  }
  ~Folder() { fs::remove_all(path); }
  std::ptrdiff_t entries() const { return std::distance(fs::directory_iterator(path), {}); }
};

/// Makes writes fail past a size, as on a full disk.
struct FileSizeLimit {
  rlimit before{};
  void (*handler)(int) = std::signal(SIGXFSZ, SIG_IGN);

  explicit FileSizeLimit(rlim_t bytes) {
    ::getrlimit(RLIMIT_FSIZE, &before);
    const rlimit lowered{bytes, before.rlim_max};
    ::setrlimit(RLIMIT_FSIZE, &lowered);
  }
  ~FileSizeLimit() {
    ::setrlimit(RLIMIT_FSIZE, &before);
    std::signal(SIGXFSZ, handler);
  }
};

}  // namespace

TEST_CASE_METHOD(Folder, "a file is replaced only by commit, and keeps its permissions and links") {
  constexpr auto owner_only = fs::perms::owner_read | fs::perms::owner_write;
  fs::permissions(file, owner_only);
  fs::create_symlink("out.csv", path / "link");
  const std::string large(200'000, 'x');
  OutputFile(path / "link").stream() << large << std::flush;
  CHECK(read_bytes(file) == "old");
  CHECK(entries() == 2);

  OutputFile output(path / "link");
  output.stream() << "new" << large << 1;
  output.commit();
  CHECK(read_bytes(file) == "new" + large + "1");
  CHECK(fs::status(file).permissions() == owner_only);
  CHECK(fs::is_symlink(path / "link"));
  CHECK(entries() == 2);
}

TEST_CASE_METHOD(Folder, "a failed write throws, and can never be committed") {
  std::string message;
  {
    OutputFile output(file);
    try {
      const FileSizeLimit limit(1000);
      output.stream() << std::string(200'000, 'x');
    } catch (const pomp::RunError& error) {
      message = error.what();
    }
    CHECK_THROWS_AS(output.commit(), pomp::RunError);
  }
  CHECK_THAT(message, Contains("out.csv: File too large"));
  CHECK(read_bytes(file) == "old");
  CHECK(entries() == 1);
}

TEST_CASE_METHOD(Folder, "an unwritable path is refused on opening") {
  fs::create_symlink("loop", path / "loop");
  for (const fs::path& bad : {path / "absent" / "out.csv", path, file / "below", path / "loop", fs::path()}) {
    CHECK_THROWS_AS(OutputFile(bad), pomp::InputError);
  }
}

TEST_CASE("pipes are written and read straight through") {
  int ends[2];
  REQUIRE(::pipe(ends) == 0);
  pomp::Table{{"week", {1, 2}}}.write_csv("/dev/fd/" + std::to_string(ends[1]));
  ::close(ends[1]);
  CHECK(pomp::read_csv("/dev/fd/" + std::to_string(ends[0])).column("week") == std::vector<double>{1, 2});
  ::close(ends[0]);
}
