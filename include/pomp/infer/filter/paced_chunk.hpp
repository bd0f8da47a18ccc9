// Under Gillespie's algorithm a lane block waits for its busiest particle, so a chunk of particles
// is sorted by pace for each interval. No result depends on it.
#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>

#include <pomp/engine/pace_order.hpp>
#include <pomp/engine/runner.hpp>
#include <pomp/infer/filter/weights.hpp>
#include <pomp/platform/memory.hpp>

namespace pomp::detail::inline POMP_ABI {

using ChunkBlocks = std::array<Block, blocks_per_chunk>;

/// Advances a whole chunk to observation k in order of pace, and puts each particle back in its
/// slot. Returns false, with nothing changed, where that would not pay or a particle has a fault,
/// which is then met in its own slot.
inline bool advance_by_pace(const Runner& runner, const ChunkBlocks& blocks, std::size_t k) {
  // Sorting costs a particle about as much as this many events.
  constexpr double worth_sorting = 16;
  const double span = runner.schedule()[k].end - runner.schedule()[k].start;
  std::array<std::uint8_t, chunk_size> grades;
  bool busy = false;
  for (std::size_t b = 0; b < blocks.size(); ++b) {
    const Lanes events = runner.pace(blocks[b], k) * span;
    busy = busy || any(events > worth_sorting);
    grade_paces(events, &grades[b * lane_count]);
  }
  if (!busy) return false;
  ChunkIndices order;
  ChunkIndices places;
  order_by_pace(grades, order);
  for (std::uint32_t i = 0; i < chunk_size; ++i) places[order[i]] = i;

  // Each block's stream, state and own parameters: once as they lie, and once sorted.
  const std::size_t states = runner.model().width();
  const std::size_t moved = stream_size + states;
  const std::size_t params = runner.kernels().lane_params ? runner.model().params.size() : 0;
  const std::size_t width = moved + params;
  const Buffer<Lanes> room(2 * blocks.size() * width);
  Lanes* const sorted = &room[blocks.size() * width];
  const auto stream_of = [](Lanes* numbers) { return reinterpret_cast<Stream<Lanes>*>(numbers); };
  for (std::size_t b = 0; b < blocks.size(); ++b) {
    Lanes* const own = &room[b * width];
    *stream_of(own) = *blocks[b].rng;
    std::copy_n(blocks[b].state, states, own + stream_size);
    std::copy_n(static_cast<const Lanes*>(blocks[b].params), params, own + moved);
  }
  try {
    for (std::size_t b = 0; b < blocks.size(); ++b) {
      Lanes* const own = sorted + b * width;
      gather_block(room.data(), width, &order[b * lane_count], width, own);
      const void* const own_params = params > 0 ? own + moved : blocks[0].params;
      runner.advance({own + stream_size, own_params, stream_of(own), lane_count}, k);
    }
  } catch (const Fault&) {
    return false;
  }
  for (std::size_t b = 0; b < blocks.size(); ++b) {
    gather_block(sorted, width, &places[b * lane_count], moved, room.data());
    *blocks[b].rng = *stream_of(room.data());
    std::copy_n(&room[stream_size], states, blocks[b].state);
  }
  return true;
}

}  // namespace pomp::detail::inline POMP_ABI
