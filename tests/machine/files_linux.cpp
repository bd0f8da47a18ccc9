// This program has its own rename and fsync, to play a file system that a test cannot mount.
#include <fcntl.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <unistd.h>

#include <cerrno>
#include <pomp/pomp.hpp>
#include <support/catch.hpp>
#include <support/files.hpp>

namespace {
int rename_error = 0;
std::string calls;
const pomp::Table result{{"loglik", {-1}}};
}  // namespace

// NOLINTBEGIN(readability-inconsistent-declaration-parameter-name)
extern "C" int rename(const char* from, const char* to) noexcept {
  calls += "rename ";
  errno = rename_error;
  return rename_error != 0 ? -1 : renameat(AT_FDCWD, from, AT_FDCWD, to);
}

extern "C" int fsync(int descriptor) {
  struct stat status {};
  fstat(descriptor, &status);
  calls += S_ISDIR(status.st_mode) ? "sync-folder " : "sync-file ";
  return static_cast<int>(syscall(SYS_fsync, descriptor));
}
// NOLINTEND(readability-inconsistent-declaration-parameter-name)

TEST_CASE("a new file's name is on the disk before anything else can be deleted") {
  calls.clear();
  result.write_csv("durable.csv");
  CHECK(calls == "sync-file rename sync-folder ");
}

TEST_CASE("a file that is mounted in its place is written over") {
  put("mounted/out.csv", "an older and longer result");
  rename_error = EBUSY;
  CHECK_NOTHROW(result.write_csv("mounted/out.csv"));
  rename_error = 0;
  CHECK(contents("mounted/out.csv") == "loglik\n-1\n");
  CHECK(std::distance(std::filesystem::directory_iterator("mounted"), {}) == 1);
}

TEST_CASE("a finished file that cannot take its place is kept, and named") {
  rename_error = EPERM;
  std::string text = "nothing was thrown";
  try {
    result.write_csv("refused.csv");
  } catch (const pomp::RunError& error) {
    text = error.what();
  }
  rename_error = 0;
  REQUIRE_THAT(text, Contains("the result is in /"));
  CHECK(contents(text.substr(text.find(" in /") + 4)) == "loglik\n-1\n");
}
