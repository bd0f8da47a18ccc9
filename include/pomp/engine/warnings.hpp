// The one road by which a doubt reaches the user, as a warning.
#pragma once

#include <algorithm>
#include <memory>
#include <mutex>
#include <string>
#include <string_view>
#include <utility>

#include <pomp/base/doubt.hpp>
#include <pomp/base/names.hpp>
#include <pomp/base/warn.hpp>
#include <pomp/parallel/team.hpp>

namespace pomp::detail {

/// Where the warnings of a model and of all its runs go. Threads may share it.
class WarningSink {
 public:
  WarningSink(Warn warn, bool strict, Reword reword)
      : warn_(std::move(warn)), strict_(strict), reword_(reword) {}

  bool strict() const { return strict_; }
  std::string worded(std::string_view draft) const { return reword_(draft); }
  std::string text_of(const Doubt& doubt) const { return worded(doubt.draft()); }

  [[gnu::cold]] void say_once(const Doubt& doubt) {
    if (!warn_) return;
    const std::string text = text_of(doubt);
    const std::lock_guard lock(mutex_);
    if (std::find(said_.begin(), said_.end(), text) != said_.end()) return;
    said_.push_back(text);
    warn_(text);
  }

 private:
  Warn warn_;
  bool strict_;
  Reword reword_;
  std::recursive_mutex mutex_;
  Names said_;
};

/// The doubts that stay on one result. Copies share their sink, and go on with lists of their own.
/// In a team, every rank adds the same doubts, and the first says them.
class Warnings {
 public:
  [[gnu::cold]] Warnings(Warn warn, bool strict, Reword reword = in_cpp)
      : sink_(std::make_shared<WarningSink>(std::move(warn), strict, reword)) {}

  /// Keeps its doubts for whoever passes them on.
  static Warnings unheard() { return {{}, false}; }

  [[gnu::cold]] void add(const Doubt& doubt, const Team& team = {}) {
    if (sink_->strict()) throw InputError(doubt.draft());
    note(doubt, team);
  }
  [[gnu::cold]] void add(const Doubts& doubts, const Team& team = {}) {
    for (const Doubt& doubt : doubts) add(doubt, team);
  }

  /// For what the user should know of a sound run. It is never an error.
  [[gnu::cold]] void note(const Doubt& doubt, const Team& team = {}) {
    for (const Doubt& known : doubts_) {
      if (known.draft() == doubt.draft()) return;
    }
    doubts_.push_back(doubt);
    ranks_of(team).together([&] {
      if (team.rank() == 0) sink_->say_once(doubt);
    });
  }

  const Doubts& doubts() const { return doubts_; }

  /// A draft that is no warning, in the words of the front that hears these.
  std::string worded(std::string_view draft) const { return sink_->worded(draft); }

  [[gnu::cold]] Names texts() const {
    Names all;
    for (const Doubt& doubt : doubts_) all.push_back(sink_->text_of(doubt));
    return all;
  }

 private:
  std::shared_ptr<WarningSink> sink_;
  Doubts doubts_;
};

}  // namespace pomp::detail
