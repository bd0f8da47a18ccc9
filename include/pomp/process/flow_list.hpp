#pragma once

#include <cstddef>
#include <pomp/model/inspection.hpp>
#include <pomp/process/flows.hpp>
#include <vector>

// A model's flows as plain data.
namespace pomp::detail::inline POMP_ABI {

struct ListedFlow {
  Route route;
  std::vector<std::size_t> tallies;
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
    flows_.push_back({this->route(source, exit), {}});
    for (const void* counter : exit.counters) flows_.back().tallies.push_back(this->state_index(counter));
  }

  std::vector<ListedFlow>& flows_;
};

template <class Model, class Flows>
[[gnu::cold]] void list_flows(const Snapshot& at, std::vector<ListedFlow>& flows) {
  FlowListing<StateOf<Model>>(at.state_of<Model>(), flows)
      .template read<Flows>(at.params_of<Model>(), at.now<Model, Caller::inspection>());
}

}  // namespace pomp::detail::inline POMP_ABI
