// What every system must do alike with files.
#include <filesystem>
#include <pomp/io/input_file.hpp>
#include <pomp/io/output_file.hpp>
#include <pomp/platform/memory.hpp>
#include <pomp/platform/signals.hpp>
#include <pomp/platform/terminal.hpp>
#include <support/catch.hpp>
#include <support/files.hpp>

#if defined(min) || defined(max) || defined(near) || defined(ERROR)
#error "a macro of the system's has reached a user's file"
#endif

namespace fs = std::filesystem;
using pomp::detail::File;
using pomp::detail::OutputFile;
using pomp::detail::read_bytes;

TEST_CASE("bytes are kept as they are, under a name beyond ASCII") {
  // A text mode would change the line ends, and stop at the byte 26.
  const std::string bytes = "a\nb\r\nc\032d";
  fs::create_directory(u8"données");
  pomp::detail::write_file("données/東京.csv", [&](std::ostream& out) { out << bytes; });
  CHECK(contents(u8"données/東京.csv") == bytes);
  CHECK(read_bytes("données/東京.csv") == bytes);
  CHECK(File::status_of("données/東京.csv").value_or(pomp::detail::FileStatus{}).bytes == bytes.size());
}

TEST_CASE("a file that exists is replaced only by commit") {
  put("replaced/out.csv", "an older and longer text");
  OutputFile("replaced/out.csv").stream() << "abandoned" << std::flush;
  CHECK(contents("replaced/out.csv") == "an older and longer text");
  OutputFile output("replaced/out.csv");
  output.stream() << "new";
  output.commit();
  CHECK(contents("replaced/out.csv") == "new");
  CHECK(std::distance(fs::directory_iterator("replaced"), {}) == 1);
}

TEST_CASE("a file that is open is replaced, or else the result is kept and named") {
  put("held/out.csv", "old");
  File reader;
  REQUIRE_FALSE(reader.open_to_read("held/out.csv"));
  std::string result = "held/out.csv";
  try {
    pomp::detail::write_file(result, [](std::ostream& out) { out << "new"; });
  } catch (const pomp::RunError& error) {
    CHECK(read_bytes(result) == "old");
    const std::string said = error.what();
    const std::string lead = "the result is in ";
    REQUIRE_THAT(said, Contains(lead));
    result = said.substr(said.find(lead) + lead.size());
  }
  CHECK(read_bytes(result) == "new");
}

TEST_CASE("a lock keeps out a second writer, but no reader") {
  put("locked.txt", "one\n");
  File first;
  File second;
  REQUIRE_FALSE(first.open_to_append("locked.txt"));
  REQUIRE(first.try_lock());
  REQUIRE_FALSE(second.open_to_append("locked.txt"));
  CHECK_FALSE(second.try_lock());
  REQUIRE_FALSE(first.write("two\n"));
  CHECK(read_bytes("locked.txt") == "one\ntwo\n");
  REQUIRE_FALSE(first.close());
  CHECK(second.try_lock());
}

TEST_CASE("a bad path is refused with the cause") {
  fs::create_directory("folder");
  CHECK_THROWS_WITH(read_bytes("absent.csv"), Contains("No such file or directory"));
  CHECK_THROWS_WITH(read_bytes("folder"), Contains("Is a directory"));
  CHECK_THROWS_WITH(OutputFile("absent/out.csv"), Contains("No such file or directory"));
  CHECK_THROWS_WITH(OutputFile("folder"), Contains("Is a directory"));
  CHECK_FALSE(OutputFile("/dev/null").replaces_file());
}

TEST_CASE("memory is measured, and large arrays are aligned") {
  CHECK(pomp::detail::memory_limit() > 1e8);
  CHECK(pomp::detail::memory_limit() < 1e15);
  const pomp::detail::Buffer<double> buffer(1000);
  CHECK(reinterpret_cast<std::uintptr_t>(buffer.data()) % 64 == 0);
}
