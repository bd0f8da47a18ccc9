#pragma once

#ifdef POMP_ZLIB
#include <zlib.h>
#endif

#include <cstddef>
#include <memory>
#include <pomp/base/message.hpp>
#include <string>
#include <string_view>

namespace pomp::detail {

inline bool is_gzip(std::string_view bytes) { return bytes.starts_with("\x1F\x8B"); }

#ifdef POMP_ZLIB

/// Every member of a gzip file, in turn. `packed` is within `limit` too.
[[gnu::cold]] inline std::string gunzip(std::string& packed, const std::string& source, std::size_t limit) {
  z_stream stream{};
  if (inflateInit2(&stream, MAX_WBITS + 16) != Z_OK) throw std::bad_alloc();
  const std::unique_ptr<z_stream, int (*)(z_stream*)> closer(&stream, inflateEnd);
  stream.next_in = reinterpret_cast<Bytef*>(packed.data());
  stream.avail_in = static_cast<uInt>(packed.size());
  std::string bytes, chunk(std::size_t{1} << 16, '\0');
  for (;;) {
    stream.next_out = reinterpret_cast<Bytef*>(chunk.data());
    stream.avail_out = static_cast<uInt>(chunk.size());
    const int status = inflate(&stream, Z_NO_FLUSH);
    if (status != Z_OK && status != Z_STREAM_END)
      refuse("{} is a gzip file that is damaged or cut short; fetch it again", source);
    bytes.append(chunk, 0, chunk.size() - stream.avail_out);
    if (bytes.size() > limit)
      refuse("{} unpacks to over the limit of {} MiB; keep only the rows and columns that the model needs", source,
             limit >> 20);
    if (status == Z_OK) continue;
    if (packed.find_first_not_of('\0', packed.size() - stream.avail_in) == packed.npos) return bytes;
    inflateReset(&stream);
  }
}

#else

[[gnu::cold]] inline std::string gunzip(std::string& /*packed*/, const std::string& source, std::size_t /*limit*/) {
  refuse("{} is compressed, and this program was built without zlib; unpack it, or build with -DPOMP_ZLIB -lz", source);
}

#endif

}  // namespace pomp::detail
