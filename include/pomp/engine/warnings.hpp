#pragma once

#include <algorithm>
#include <functional>
#include <memory>
#include <mutex>
#include <pomp/base/names.hpp>
#include <pomp/engine/options.hpp>
#include <pomp/engine/team.hpp>
#include <string>
#include <utility>

// The one way by which a warning reaches the user.
namespace pomp::detail {

/// Where the warnings of a model and of all its runs go. Threads may share it.
class WarningSink {
 public:
  WarningSink(Warn warn, bool strict) : warn_(std::move(warn)), strict_(strict) {}

  bool strict() const { return strict_; }

  [[gnu::cold]] void say_once(const std::string& text) {
    const std::lock_guard lock(mutex_);
    if (!warn_ || std::find(said_.begin(), said_.end(), text) != said_.end()) return;
    said_.push_back(text);
    warn_(text);
  }

 private:
  Warn warn_;
  bool strict_;
  std::recursive_mutex mutex_;
  Names said_;
};

/// The warnings that stay on one result. In a team, every rank adds the same ones, and the first says them.
class Warnings {
 public:
  [[gnu::cold]] Warnings(Warn warn, bool strict) : sink_(std::make_shared<WarningSink>(std::move(warn), strict)) {}

  [[gnu::cold]] void add(const std::string& text, const Team& team = {}) {
    if (sink_->strict()) throw InputError(text);
    note(text, team);
  }

  /// For what the user should know of a sound run. It is never an error.
  [[gnu::cold]] void note(const std::string& text, const Team& team = {}) {
    if (std::find(texts_.begin(), texts_.end(), text) != texts_.end()) return;
    texts_.push_back(text);
    ranks_of(team).together([&] {
      if (team.rank() == 0) sink_->say_once(text);
    });
  }

  const Names& texts() const { return texts_; }

 private:
  std::shared_ptr<WarningSink> sink_;
  Names texts_;
};

}  // namespace pomp::detail
