// `ReplacementFile` on Windows. posix_replacement_file.hpp says what each part does.
#pragma once

#ifdef _WIN32

#include <filesystem>
#include <string>
#include <string_view>
#include <system_error>
#include <utility>

#include <pomp/base/message.hpp>
#include <pomp/platform/path.hpp>
#include <pomp/platform/windows_file.hpp>

namespace pomp::detail {

class ReplacementFile {
 public:
  ReplacementFile() = default;
  ReplacementFile(const ReplacementFile&) = delete;
  ReplacementFile& operator=(const ReplacementFile&) = delete;

  ~ReplacementFile() {
    file_.discard();
    if (!temporary_.empty()) remove_file(temporary_.c_str());
  }

  /// Opening the old file finds out, before a long run, if a spreadsheet program holds it.
  [[nodiscard, gnu::cold]] std::error_code open(const std::filesystem::path& given) {
    const std::string path = file_name(given);
    const std::error_code error = file_.open(path, File::writing, File::existing);
    if (error == std::errc::no_such_file_or_directory) {
      return open_beside(std::filesystem::absolute(path_named(path)));
    }
    if (error) return error;
    if (path.starts_with("/dev/") || !file_.is_on_disk()) return {};
    return open_beside(behind_links(path_named(path)));
  }

  bool replaces_file() const { return !target_.empty(); }

  const std::string& temporary_name() const { return temporary_; }

  [[nodiscard]] std::error_code write(std::string_view bytes) const { return file_.write(bytes); }

  [[nodiscard, gnu::cold]] std::error_code finish() {
    if (replaces_file()) {
      if (const std::error_code error = file_.sync()) return error;
    }
    return file_.close();
  }

  /// Virus scanners and search indexes hold new files for a moment, so this tries for two seconds.
  [[nodiscard, gnu::cold]] std::error_code take_place() {
    constexpr windows::Word replace_and_sync = 9;
    constexpr int most_attempts = 20;
    constexpr windows::Word pause_milliseconds = 100;
    const std::wstring finished = windows::wide(std::exchange(temporary_, {}));
    for (int attempt = 1;; ++attempt) {
      if (windows::move_file(finished.c_str(), target_.c_str(), replace_and_sync) != 0) return {};
      const windows::Word number = windows::last_error_number();
      const bool is_held = number == windows::access_denied || number == windows::sharing_violation;
      if (!is_held || attempt == most_attempts) return windows::last_error();
      windows::sleep_milliseconds(pause_milliseconds);
    }
  }

 private:
  /// The name of the open file itself, since that is what is replaced, and not a link to it.
  std::filesystem::path behind_links(const std::filesystem::path& given) const {
    constexpr windows::Word longest_path = 32768;
    std::wstring name(longest_path, L'\0');
    name.resize(windows::final_path(file_.handle_, name.data(), longest_path, 0));
    // Some drives cannot say.
    return name.empty() ? std::filesystem::absolute(given) : std::filesystem::path(name);
  }

  [[gnu::cold]] std::error_code open_beside(const std::filesystem::path& path) {
    target_ = path.wstring();
    const std::string folder = windows::narrow(target_.substr(0, target_.find_last_of(L"\\/")));
    for (unsigned attempt = 0;; ++attempt) {
      std::string name = message("{}\\.pomp-{}-{}.tmp", folder, windows::own_process_id(), attempt);
      const std::error_code error = file_.open(name, File::writing, File::only_new);
      if (!error) temporary_ = std::move(name);
      if (error != std::errc::file_exists) return error;
    }
  }

  File file_;
  std::wstring target_;  // Empty when writing straight through.
  std::string temporary_;
};

}  // namespace pomp::detail

#endif
