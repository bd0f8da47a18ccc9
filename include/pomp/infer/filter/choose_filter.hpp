// The one place that knows which filters there are.
#pragma once

#include <memory>

#include <pomp/infer/filter/block_filter.hpp>
#include <pomp/infer/filter/bootstrap_filter.hpp>
#include <pomp/infer/filter/guided_filter.hpp>

namespace pomp::detail::inline POMP_ABI {

POMP_DRIVER std::unique_ptr<Filter> make_filter(const Problem& problem, const Kernels& kernels,
                                                const FilterSettings& settings, std::size_t threads,
                                                const FilterExtras& extras) {
  POMP_ASSERT(kernels.dmeasure != nullptr);
  POMP_ASSERT(kernels.lane_params == (extras.walk != nullptr));
  if (settings.blocks) {
    return std::make_unique<BlockFilter>(problem, kernels, settings, threads, extras);
  }
  if (settings.kind == FilterKind::guided) {
    return std::make_unique<GuidedFilter>(problem, kernels, settings, threads, extras);
  }
  return std::make_unique<BootstrapFilter>(problem, kernels, settings, threads, extras);
}

}  // namespace pomp::detail::inline POMP_ABI
