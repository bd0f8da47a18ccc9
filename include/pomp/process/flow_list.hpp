// A model's flows as plain data, for the checks and diagrams that do not know the model's type.
#pragma once

#include <cstddef>
#include <optional>
#include <utility>
#include <vector>

#include <pomp/model/inspection.hpp>
#include <pomp/process/flow_reader.hpp>
#include <pomp/process/reactions.hpp>

namespace pomp::detail::inline POMP_ABI {

/// A flow, a reaction or a drift.
struct ListedFlow {
  std::vector<Amount> used;
  std::vector<Amount> made;
  std::vector<std::size_t> tallies;
  /// How often it happens in a unit of time, in large numbers.
  double flux;
  /// For a drift, its state. It then uses and makes nothing, and `flux` is its sd.
  std::optional<std::size_t> drifting{};
};

/// Appends the flows that a model states at one snapshot.
using FlowLister = void (*)(const Snapshot&, std::vector<ListedFlow>&);

/// Reads each flow into a ListedFlow.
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
    ListedFlow flow{};
    if (has_source) flow.used.push_back({source, 1});
    if (target != Route::outside) flow.made.push_back({target, 1});
    flow.flux = has_source ? exit.rate * this->content(source) : exit.rate;
    for (const void* counter : exit.counters) flow.tallies.push_back(this->state_index(counter));
    flows_.push_back(std::move(flow));
  }

  [[gnu::cold]] void take(const auto& reaction) {
    flows_.push_back({{reaction.used.begin(), reaction.used.end()},
                      {reaction.made.begin(), reaction.made.end()},
                      {reaction.tallies.begin(), reaction.tallies.end()},
                      reaction.template propensity<false>(this->state())});
  }

  [[gnu::cold]] void wander(const auto& drift) {
    flows_.push_back({{}, {}, {}, drift.sd, drift.state});
  }

  std::vector<ListedFlow>& flows_;
};

/// The FlowLister of a model.
template <class Model, class Flows>
[[gnu::cold]] void list_flows(const Snapshot& at, std::vector<ListedFlow>& flows) {
  FlowListing<StateOf<Model>> listing(at.state_of<Model>(), flows);
  listing.template read<Flows>(at.params_of<Model>(), at.now<Model, Caller::inspection>());
}

}  // namespace pomp::detail::inline POMP_ABI
