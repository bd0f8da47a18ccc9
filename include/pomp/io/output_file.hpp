// Writing a result through a stream, so that a failed run never harms the file that was there.
#pragma once

#include <cstddef>
#include <filesystem>
#include <functional>
#include <optional>
#include <ostream>
#include <streambuf>
#include <string>
#include <string_view>
#include <system_error>
#include <vector>

#include <pomp/base/message.hpp>
#include <pomp/io/cell_text.hpp>
#include <pomp/io/gzip.hpp>
#include <pomp/platform/path.hpp>
#include <pomp/platform/replacement_file.hpp>

namespace pomp::detail {

/// Whether a file whose name ends in .gz is packed. One that is appended to later must not be.
enum class Packing : bool { by_name, none };

/// A file that replaces the one at its path only once it is whole. Devices and pipes are written
/// straight through.
class OutputFile : private std::streambuf {
 public:
  /// Opens at once, so that a bad path is refused before a long run.
  [[gnu::cold]] explicit OutputFile(const std::filesystem::path& path,
                                    Packing packing = Packing::by_name)
      : name_(file_name(path)) {
    if (name_.empty()) refuse("cannot write a file with an empty name");
    if (packing == Packing::by_name) follow_extension(file_name(path.extension()));
    setp(buffer_.data(), buffer_.data() + buffer_.size());
    stream_.imbue(std::locale::classic());
    stream_.exceptions(std::ios::badbit);
    if (const std::error_code error = file_.open(path)) {
      refuse("cannot write {}: {}", name_, error.message());
    }
  }

  OutputFile(const OutputFile&) = delete;
  OutputFile& operator=(const OutputFile&) = delete;

  /// A write that fails throws RunError.
  std::ostream& stream() { return stream_; }

  /// False for a device or a pipe.
  bool replaces_file() const { return file_.replaces_file(); }

  /// Empty where the unfinished file has no name.
  const std::string& temporary_name() const { return file_.temporary_name(); }

  /// Puts what was written in the place of the old file. Without this call it is thrown away.
  [[gnu::cold]] void commit() {
    drain();
    if (packer_) write_as_is(packer_->pack({}, /*are_last=*/true));
    if (const std::error_code error = file_.finish()) fail(error);
    if (!replaces_file()) return;
    const std::string finished = temporary_name();
    if (const std::error_code error = file_.take_place()) {
      throw RunError(
          message("cannot write {}: {}; the result is in {}", name_, error.message(), finished));
    }
  }

 private:
  static constexpr std::size_t buffer_bytes = std::size_t{1} << 16;

  [[noreturn, gnu::cold]] void fail(std::error_code error) {
    first_error_ = error;
    throw RunError(message("cannot write {}: {}", name_, error.message()));
  }

  [[gnu::cold]] void follow_extension(const std::string& extension) {
    if (is_one_of(extension, ".gz")) packer_.emplace(name_);
    if (is_one_of(extension, ".bz2 .xz .zst .zip .xlsx")) {
      refuse("cannot write {}: the only packed format is gzip; end the name in .csv or .csv.gz",
             name_);
    }
  }

  void write_as_is(std::string_view bytes) {
    // Bytes lost once must never be committed, even if the caller swallowed the exception.
    if (first_error_) fail(first_error_);
    if (const std::error_code error = file_.write(bytes)) fail(error);
  }

  void write_all(const char* begin, const char* end) {
    const std::string_view bytes(begin, end);
    if (!packer_) {
      write_as_is(bytes);
      return;
    }
    for (std::size_t at = 0; at < bytes.size(); at += buffer_bytes) {
      write_as_is(packer_->pack(bytes.substr(at, buffer_bytes), /*are_last=*/false));
    }
  }

  /// Writes out the buffer and empties it.
  void drain() {
    write_all(pbase(), pptr());
    setp(pbase(), epptr());
  }

  int sync() override {
    drain();
    return 0;
  }

  int_type overflow(int_type c) override {
    drain();
    if (traits_type::eq_int_type(c, traits_type::eof())) return 0;
    return sputc(traits_type::to_char_type(c));
  }

  /// Long text is not copied through the buffer.
  std::streamsize xsputn(const char* bytes, std::streamsize count) override {
    if (count < static_cast<std::streamsize>(buffer_bytes)) {
      return std::streambuf::xsputn(bytes, count);
    }
    drain();
    write_all(bytes, bytes + count);
    return count;
  }

  std::string name_;
  ReplacementFile file_;
  std::optional<GzipPacker> packer_;
  std::error_code first_error_;
  std::vector<char> buffer_ = std::vector<char>(buffer_bytes);
  std::ostream stream_{this};
};

/// Replaces the file at `path` with what `write` puts in the stream, unless that throws.
[[gnu::cold]] inline void write_file(const std::filesystem::path& path,
                                     const std::function<void(std::ostream&)>& write,
                                     Packing packing = Packing::by_name) {
  OutputFile file(path, packing);
  write(file.stream());
  file.commit();
}

}  // namespace pomp::detail
