// Packing and unpacking gzip files, which needs zlib and POMP_ZLIB.
#pragma once

#ifdef POMP_ZLIB
#include <zlib.h>
#endif

#include <cstddef>
#include <memory>
#include <new>
#include <string>
#include <string_view>

#include <pomp/base/message.hpp>
#include <pomp/io/line_limit.hpp>
#include <pomp/parallel/stop.hpp>

namespace pomp::detail {

inline bool is_gzip(std::string_view bytes) { return bytes.starts_with("\x1F\x8B"); }

#ifdef POMP_ZLIB

/// Unpacks every member of a gzip file in turn, and refuses to give more than `limit` bytes. The
/// caller sees that `packed` is within that limit too, so that its size fits zlib's counters.
[[gnu::cold]] inline std::string gunzip(std::string& packed, const std::string& source,
                                        std::size_t limit) {
  constexpr int expect_gzip_header = 16;  // What zlib has one add to the bits of the window.
  constexpr std::size_t chunk_bytes = std::size_t{1} << 16;
  z_stream stream{};
  if (inflateInit2(&stream, MAX_WBITS + expect_gzip_header) != Z_OK) throw std::bad_alloc();
  const std::unique_ptr<z_stream, int (*)(z_stream*)> closer(&stream, inflateEnd);
  stream.next_in = reinterpret_cast<Bytef*>(packed.data());
  stream.avail_in = static_cast<uInt>(packed.size());
  std::string bytes;
  LineCounter lines;
  std::string chunk(chunk_bytes, '\0');
  while (true) {
    stop_if_asked();
    stream.next_out = reinterpret_cast<Bytef*>(chunk.data());
    stream.avail_out = static_cast<uInt>(chunk.size());
    const int status = inflate(&stream, Z_NO_FLUSH);
    if (status != Z_OK && status != Z_STREAM_END) {
      refuse("{} is a gzip file that is damaged or cut short; fetch it again", source);
    }
    const std::string_view unpacked(chunk.data(), chunk.size() - stream.avail_out);
    lines.add(unpacked, source);
    bytes += unpacked;
    if (bytes.size() > limit) {
      refuse(
          "{} unpacks to over the limit of {} MiB; "
          "keep only the rows and columns that the model needs",
          source, limit >> 20);
    }
    if (status == Z_OK) continue;
    // A member has ended. Another follows, unless all that is left is padding.
    const std::size_t used = packed.size() - stream.avail_in;
    if (packed.find_first_not_of('\0', used) == packed.npos) return bytes;
    inflateReset(&stream);
  }
}

/// Packs bytes as they come.
class GzipPacker {
 public:
  [[gnu::cold]] explicit GzipPacker(const std::string& /*target*/) {
    constexpr int write_gzip_header = 16;  // What zlib has one add to the bits of the window.
    constexpr int usual_memory_level = 8;
    // The quickest level holds up a simulation least.
    const int status =
        deflateInit2(&stream_, Z_BEST_SPEED, Z_DEFLATED, MAX_WBITS + write_gzip_header,
                     usual_memory_level, Z_DEFAULT_STRATEGY);
    if (status != Z_OK) throw std::bad_alloc();
  }

  GzipPacker(const GzipPacker&) = delete;
  GzipPacker& operator=(const GzipPacker&) = delete;
  ~GzipPacker() { deflateEnd(&stream_); }

  /// What is ready of the packed file. There must be fewer `bytes` than zlib's counters hold.
  [[gnu::cold]] std::string pack(std::string_view bytes, bool are_last) {
    constexpr uInt room = 1U << 16U;
    // zlib only reads its input, though its type does not say so.
    stream_.next_in = reinterpret_cast<Bytef*>(const_cast<char*>(bytes.data()));
    stream_.avail_in = static_cast<uInt>(bytes.size());
    std::string packed;
    do {
      packed.resize(packed.size() + room);
      stream_.next_out = reinterpret_cast<Bytef*>(packed.data() + packed.size() - room);
      stream_.avail_out = room;
      deflate(&stream_, are_last ? Z_FINISH : Z_NO_FLUSH);
    } while (stream_.avail_out == 0);
    packed.resize(packed.size() - stream_.avail_out);
    return packed;
  }

 private:
  z_stream stream_{};
};

#else

class GzipPacker {
 public:
  [[gnu::cold]] explicit GzipPacker(const std::string& target) {
    refuse(
        "cannot write {}: this program was built without zlib; leave out the .gz, or build with "
        "-DPOMP_ZLIB -lz",
        target);
  }

  std::string pack(std::string_view /*bytes*/, bool /*are_last*/) { return {}; }
};

[[gnu::cold]] inline std::string gunzip(std::string& /*packed*/, const std::string& source,
                                        std::size_t /*limit*/) {
  refuse(
      "{} is compressed, and this program was built without zlib; unpack it, or build with "
      "-DPOMP_ZLIB -lz",
      source);
}

#endif

}  // namespace pomp::detail
