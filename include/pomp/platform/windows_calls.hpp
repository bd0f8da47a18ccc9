// The few functions of Windows that the library calls. They are declared here, under our own names,
// so that <windows.h> and its macros, such as min, max and near, never reach a user's file.
#pragma once

#ifdef _WIN32

#include <cstddef>
#include <cstdint>
#include <string>
#include <string_view>
#include <system_error>

namespace pomp::detail::windows {

using Handle = void*;
using Word = std::uint32_t;

/// OVERLAPPED, which here only says where in a file to act.
struct FilePosition {
  std::uintptr_t internal[2]{};
  Word low = 0;
  Word high = 0;
  Handle event = nullptr;
};

/// MEMORYSTATUSEX.
struct MemoryStatus {
  Word size = sizeof(MemoryStatus);
  Word load = 0;
  std::uint64_t physical = 0;
  std::uint64_t others[6]{};
};

Word last_error_number() asm("GetLastError");
int close_handle(Handle) asm("CloseHandle");
void* free_local(void*) asm("LocalFree");

Handle create_file(const wchar_t* path, Word access, Word sharing, void* security, Word creation,
                   Word flags, Handle model) asm("CreateFileW");
int read_file(Handle, void* room, Word size, Word* count, FilePosition*) asm("ReadFile");
int write_file(Handle, const void* bytes, Word size, Word* count, FilePosition*) asm("WriteFile");
int flush_file(Handle) asm("FlushFileBuffers");
int lock_file(Handle, Word flags, Word unused, Word low, Word high,
              FilePosition*) asm("LockFileEx");
int seek_file(Handle, std::int64_t by, std::int64_t* reached, Word from) asm("SetFilePointerEx");
int get_file_size(Handle, std::int64_t* size) asm("GetFileSizeEx");
Word file_type(Handle) asm("GetFileType");
Word file_attributes(const wchar_t* path) asm("GetFileAttributesW");
Word final_path(Handle, wchar_t* room, Word size, Word flags) asm("GetFinalPathNameByHandleW");
int move_file(const wchar_t* from, const wchar_t* to, Word flags) asm("MoveFileExW");
int delete_file(const wchar_t* path) asm("DeleteFileW");

Handle own_process() asm("GetCurrentProcess");
Word own_process_id() asm("GetCurrentProcessId");
Handle standard_handle(Word which) asm("GetStdHandle");
int duplicate_handle(Handle from, Handle, Handle to, Handle* copy, Word access, int inherited,
                     Word options) asm("DuplicateHandle");
void sleep_milliseconds(Word) asm("Sleep");
int get_memory_status(MemoryStatus*) asm("GlobalMemoryStatusEx");
void get_stack_limits(std::uintptr_t* low, std::uintptr_t* high) asm("GetCurrentThreadStackLimits");

const wchar_t* command_line() asm("GetCommandLineW");
wchar_t** split_command_line(const wchar_t* line, int* count) asm("CommandLineToArgvW");
int get_console_mode(Handle, Word* mode) asm("GetConsoleMode");
int set_console_mode(Handle, Word mode) asm("SetConsoleMode");
Word console_code_page() asm("GetConsoleOutputCP");
int set_console_code_page(Word) asm("SetConsoleOutputCP");
int set_console_handler(int (*handler)(Word), int add) asm("SetConsoleCtrlHandler");

Handle load_library(const wchar_t* path) asm("LoadLibraryW");
void* library_function(Handle, const char* name) asm("GetProcAddress");

int decode(Word code_page, Word flags, const char* text, int size, wchar_t* room,
           int room_size) asm("MultiByteToWideChar");
int encode(Word code_page, Word flags, const wchar_t* text, int size, char* room, int room_size,
           const char* stand_in, int* stood_in) asm("WideCharToMultiByte");

inline constexpr Word utf8 = 65001;
inline constexpr auto standard_input = static_cast<Word>(-10);
inline constexpr auto standard_output = static_cast<Word>(-11);
inline constexpr auto standard_error = static_cast<Word>(-12);

/// The library's text is UTF-8 everywhere, and the system's is UTF-16.
inline std::wstring wide(std::string_view text) {
  const int size = static_cast<int>(text.size());
  std::wstring result(text.size(), L'\0');
  result.resize(static_cast<std::size_t>(decode(utf8, 0, text.data(), size, result.data(), size)));
  return result;
}

inline std::string narrow(std::wstring_view text) {
  constexpr int most_bytes_per_unit = 3;
  const int size = static_cast<int>(text.size());
  const int room = most_bytes_per_unit * size;
  std::string result(static_cast<std::size_t>(room), '\0');
  const int used = encode(utf8, 0, text.data(), size, result.data(), room, nullptr, nullptr);
  result.resize(static_cast<std::size_t>(used));
  return result;
}

/// The system's numbers for the failures that the library acts on.
enum Failure : std::uint8_t {
  file_not_found = 2,
  access_denied = 5,
  sharing_violation = 32,
  lock_violation = 33,
  broken_pipe = 109,
};

/// Why the latest call failed, in the words that other systems use if they say as much.
inline std::error_code last_error() {
  const Word number = last_error_number();
  const std::error_code own(static_cast<int>(number), std::system_category());
  const std::error_condition common = own.default_error_condition();
  // This one says that another program has the file open, which "Permission denied" would hide.
  if (number == sharing_violation) return own;
  return {common.value(), common.category()};
}

}  // namespace pomp::detail::windows

#endif
