// `File` on Windows. posix_file.hpp says what each part does.
#pragma once

#ifdef _WIN32

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <system_error>
#include <utility>

#include <pomp/platform/file_status.hpp>
#include <pomp/platform/windows_calls.hpp>

namespace pomp::detail {

inline constexpr auto no_attributes = static_cast<windows::Word>(-1);

inline bool exists(const std::string& path) {
  return windows::file_attributes(windows::wide(path).c_str()) != no_attributes;
}

inline void remove_file(const char* path) { windows::delete_file(windows::wide(path).c_str()); }

class File {
 public:
  File() = default;
  File(const File&) = delete;
  File& operator=(const File&) = delete;
  ~File() { discard(); }

  static std::optional<FileStatus> status_of(const std::string& path) {
    if (is_folder(path)) return FileStatus{};
    File file;
    FileStatus status;
    if (file.open(path, only_asking, existing) || file.get_status(status)) return std::nullopt;
    return status;
  }

  [[nodiscard]] std::error_code open_to_read(const std::string& path) {
    return open(path, reading, existing);
  }

  [[nodiscard]] std::error_code open_to_append(const std::string& path) {
    constexpr Word from_end = 2;
    if (const std::error_code error = open(path, writing, existing_or_new)) return error;
    // The lock keeps other writers out, so the end stays where this one leaves it.
    return outcome(windows::seek_file(handle_, 0, nullptr, from_end));
  }

  bool is_open() const { return handle_ != nullptr; }

  [[nodiscard]] bool try_lock() const {
    constexpr Word exclusive_at_once = 3;
    // A lock here stops readers too, so it is put on a byte that no file reaches.
    windows::FilePosition far_away{.high = Word{1} << 30U};
    if (windows::lock_file(handle_, exclusive_at_once, 0, 1, 0, &far_away) != 0) return true;
    return windows::last_error_number() != windows::lock_violation;
  }

  /// Windows does not replace a file that is open.
  void give_way() { discard(); }

  [[nodiscard]] std::error_code get_status(FileStatus& status) const {
    status = {};
    if (!is_on_disk()) return {};
    std::int64_t bytes = 0;
    if (windows::get_file_size(handle_, &bytes) == 0) return windows::last_error();
    status = {true, static_cast<std::size_t>(bytes)};
    return {};
  }

  [[nodiscard]] std::error_code read_some(std::string& room, std::string_view& received) const {
    Word count = 0;
    const int done = windows::read_file(handle_, room.data(), piece(room.size()), &count, nullptr);
    // A pipe ends by breaking.
    if (done == 0 && windows::last_error_number() != windows::broken_pipe) {
      return windows::last_error();
    }
    received = {room.data(), count};
    return {};
  }

  [[nodiscard]] std::error_code write(std::string_view bytes) const {
    while (!bytes.empty()) {
      Word count = 0;
      if (windows::write_file(handle_, bytes.data(), piece(bytes.size()), &count, nullptr) == 0) {
        return windows::last_error();
      }
      bytes.remove_prefix(count);
    }
    return {};
  }

  [[nodiscard]] std::error_code sync() const {
    return is_on_disk() ? outcome(windows::flush_file(handle_)) : std::error_code();
  }

  [[nodiscard]] std::error_code close() {
    return outcome(windows::close_handle(std::exchange(handle_, nullptr)));
  }

 private:
  friend class ReplacementFile;
  using Word = windows::Word;

  enum Access : Word { only_asking = 0, reading = 0x80000000, writing = 0x40000000 };
  enum Creation : Word { only_new = 1, existing = 3, existing_or_new = 4 };

  static std::error_code outcome(int done) {
    return done != 0 ? std::error_code() : windows::last_error();
  }

  /// As much as one call takes.
  static Word piece(std::size_t bytes) {
    return static_cast<Word>(std::min(bytes, std::size_t{1} << 30U));
  }

  static bool is_folder(const std::string& path) {
    constexpr Word folder = 0x10;
    const Word attributes = windows::file_attributes(windows::wide(path).c_str());
    return attributes != no_attributes && (attributes & folder) != 0;
  }

  bool is_on_disk() const {
    constexpr Word disk = 1;
    return windows::file_type(handle_) == disk;
  }

  /// The usual names of the standard streams serve here too, so that a script runs anywhere.
  std::error_code open(const std::string& path, Access access, Creation creation) {
    constexpr Word share_everything = 7;
    discard();
    if (path == "/dev/stdin") return share(windows::standard_input);
    if (path == "/dev/stdout") return share(windows::standard_output);
    if (path == "/dev/stderr") return share(windows::standard_error);
    if (is_folder(path)) return std::make_error_code(std::errc::is_a_directory);
    const std::wstring name = windows::wide(path == "/dev/null" ? "NUL" : path);
    const windows::Handle opened =
        windows::create_file(name.c_str(), access, share_everything, nullptr, creation, 0, nullptr);
    if (reinterpret_cast<std::intptr_t>(opened) == -1) return windows::last_error();
    handle_ = opened;
    return {};
  }

  std::error_code share(Word stream) {
    constexpr Word same_access = 2;
    const windows::Handle process = windows::own_process();
    return outcome(windows::duplicate_handle(process, windows::standard_handle(stream), process,
                                             &handle_, 0, 0, same_access));
  }

  void discard() {
    if (is_open()) windows::close_handle(std::exchange(handle_, nullptr));
  }

  windows::Handle handle_ = nullptr;
};

}  // namespace pomp::detail

#endif
