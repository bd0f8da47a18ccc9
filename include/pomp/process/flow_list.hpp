#pragma once

#include <cstddef>
#include <pomp/model/inspection.hpp>
#include <pomp/process/reactions.hpp>
#include <vector>

// A model's flows as plain data.
namespace pomp::detail::inline POMP_ABI {

/// A flow or a reaction.
struct ListedFlow {
  std::vector<Amount> used;
  std::vector<Amount> made;
  std::vector<std::size_t> tallies;
  /// How often it happens in a unit of time, in large numbers.
  double flux;
};

using FlowLister = void (*)(const Snapshot&, std::vector<ListedFlow>&);

template <class X>
class FlowListing : public FlowReader<X, FlowListing<X>> {
  using Reader = FlowReader<X, FlowListing>;
  friend Reader;

 public:
  FlowListing(const X& x, std::vector<ListedFlow>& flows) : Reader(x), flows_(flows) {}

 private:
  void leave(std::size_t source, const auto&... exits) {
    for_each_exit([&](std::size_t /*index*/, const auto& exit) { add(source, exit); }, exits...);
  }

  void arrive(const auto& exit) { add(Route::outside, exit); }

  [[gnu::cold, gnu::noinline]] void add(std::size_t source, const auto& exit) {
    const std::size_t target = this->route(source, exit).to;
    const bool has_source = source != Route::outside;
    flows_.push_back({std::vector<Amount>(has_source ? 1 : 0, {source, 1}),
                      std::vector<Amount>(target != Route::outside ? 1 : 0, {target, 1}),
                      {},
                      has_source ? exit.rate * this->content(source) : exit.rate});
    for (const void* counter : exit.counters) flows_.back().tallies.push_back(this->state_index(counter));
  }

  [[gnu::cold]] void take(const auto& reaction) {
    flows_.push_back({{reaction.used.begin(), reaction.used.end()},
                      {reaction.made.begin(), reaction.made.end()},
                      {reaction.tallies.begin(), reaction.tallies.end()},
                      reaction.template propensity<false>(this->state())});
  }

  std::vector<ListedFlow>& flows_;
};

template <class Model, class Flows>
[[gnu::cold]] void list_flows(const Snapshot& at, std::vector<ListedFlow>& flows) {
  FlowListing<StateOf<Model>>(at.state_of<Model>(), flows)
      .template read<Flows>(at.params_of<Model>(), at.now<Model, Caller::inspection>());
}

}  // namespace pomp::detail::inline POMP_ABI
