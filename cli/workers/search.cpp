#include "lockstep/cli/workers/search.hpp"

#include <poll.h>

#include <algorithm>
#include <atomic>
#include <deque>
#include <list>

#include "lockstep/cli/console.hpp"
#include "lockstep/cli/reports/report.hpp"
#include "lockstep/cli/system/child.hpp"
#include "lockstep/cli/system/signals.hpp"

namespace lockstep::cli {
namespace {

constexpr std::uint64_t no_chunk = UINT64_MAX;

std::uint64_t own_cases(const Effort& effort) {
  if (!effort.tests) return UINT64_MAX;
  return *effort.tests < effort.shard.index ? 0
                                            : ((*effort.tests - effort.shard.index) / effort.shard.count) + 1;
}

/// One set of workers, for this shard's cases from `finding.next` up to `end`.
class Search {
 public:
  Search(Trial& trial, const Effort& effort, Finding& finding, std::uint64_t end, bool confirming)
      : trial_(trial),
        effort_(effort),
        finding_(finding),
        start_(finding.next),
        end_(end),
        confirming_(confirming),
        ring_(64 + (448 * std::min<std::size_t>(effort.jobs, 8)) + (16 * effort.jobs)),
        working_on_(effort.jobs) {}

  void run() && {
    finding_.verdict = {};
    std::list<Worker> workers;
    for (std::size_t number = 0; number < effort_.jobs && start_of(number) < end_ && !is_over(); ++number) {
      workers.emplace_back(number, [&] { return work(number); });
    }
    Progress progress(trial_.subject().name, finding_.spent.count());
    while (!workers.empty()) {
      wait_a_little(workers);
      count_finished_chunks();
      if (is_over()) board_->over = true;
      if (effort_.show_progress) show(progress);
    }
    finding_.spent += clock_.elapsed();
  }

 private:
  struct Board {
    std::atomic<std::uint64_t> next_chunk = 0;
    std::atomic<std::uint64_t> last_chunk = no_chunk;  // those after it cannot matter
    std::atomic<std::uint64_t> counted = 0;            // chunks
    std::atomic<bool> over = false;
  };
  struct Slot {
    Tally tally;
    std::atomic<bool> finished = false;
  };
  struct Worker {
    Worker(std::size_t own, const std::function<std::string()>& body) : number(own), child(body) {}
    std::size_t number;
    Child child;
  };

  /// Chunks end at multiples of their size, wherever the search starts. Cases that are made from each other are
  /// one chunk, or else each worker would have to make them all.
  std::uint64_t start_of(std::uint64_t chunk) const {
    const std::uint64_t shards = effort_.shard.count;
    if (starts_.empty() || chunk < first_known_) {
      starts_ = {start_};
      first_known_ = 0;
    }
    while (chunk >= first_known_ + starts_.size()) {
      const std::uint64_t start = starts_.back();
      const auto [boundary, is_linked] = trial_.boundary_after((start * shards) + effort_.shard.index - 1);
      const std::uint64_t whole =
          boundary == UINT64_MAX ? UINT64_MAX : (boundary - effort_.shard.index + shards) / shards;
      const std::uint64_t usual = std::min(((start / effort_.chunk) + 1) * effort_.chunk, whole);
      starts_.push_back(
          std::clamp(is_linked && effort_.takes_stretches ? whole : usual, start_, std::max(start_, end_)));
      if (starts_.size() <= 4 * ring_.size()) continue;
      starts_.pop_front();
      ++first_known_;
    }
    return starts_[chunk - first_known_];
  }
  std::uint64_t size_of(std::uint64_t chunk) const { return start_of(chunk + 1) - start_of(chunk); }

  /// A hang is confirmed even when the time is up, as long as the grace lasts.
  bool is_over() const {
    const bool late = effort_.time && !confirming_ && finding_.spent + clock_.elapsed() >= *effort_.time;
    return late || finding_.hopeless || interrupted();
  }

  Slot& slot_of(std::uint64_t chunk) const { return ring_[chunk % ring_.size()]; }

  bool is_needless(std::uint64_t chunk) const {
    return interrupted() || board_->over || chunk > board_->last_chunk;
  }

  void end_at(std::uint64_t chunk) const {
    for (std::uint64_t last = board_->last_chunk;
         chunk < last && !board_->last_chunk.compare_exchange_weak(last, chunk);) {
    }
  }

  /// In a worker. Returns the verdict of the case that failed, if one did.
  std::string work(std::size_t number) const {
    Verdict verdict;
    while (!verdict.failed()) {
      working_on_[number] = no_chunk;
      const std::uint64_t chunk = board_->next_chunk++;
      while (chunk - board_->counted >= ring_.size() && !is_needless(chunk)) poll(nullptr, 0, 1);
      if (start_of(chunk) >= end_ || is_needless(chunk)) break;
      Slot& slot = slot_of(chunk);
      const std::uint64_t first = (start_of(chunk) * effort_.shard.count) + effort_.shard.index - 1;
      slot.tally = {.statistics = {}, .current = first};
      working_on_[number] = chunk;
      const Watchdog watchdog(effort_.patience);
      verdict = trial_.run({first, size_of(chunk), effort_.shard.count}, slot.tally, [&] {
        Watchdog::beat();
        return is_needless(chunk);
      });
      if (slot.tally.failed || slot.tally.exhausted) end_at(chunk);
      slot.finished = true;
    }
    effort_.at_exit();
    return verdict.failed() ? serialised(verdict) : "";
  }

  void wait_a_little(std::list<Worker>& workers) {
    std::vector<pollfd> events;
    events.reserve(workers.size());
    for (const Worker& worker : workers) events.push_back({worker.child.descriptor(), POLLIN, 0});
    constexpr int milliseconds = 4;
    if (poll(events.data(), events.size(), milliseconds) <= 0) return;
    auto worker = workers.begin();
    for (const pollfd& event : events) {
      if (event.revents != 0) collect(*worker);
      worker = event.revents != 0 ? workers.erase(worker) : std::next(worker);
    }
  }

  void collect(Worker& worker) {
    const Child::Ending ending = worker.child.wait();
    const std::uint64_t chunk = working_on_[worker.number];
    if (ending.result) {
      if (!ending.result->empty()) failures_[chunk] = verdict_from(*ending.result);
      return;
    }
    if (chunk == no_chunk || chunk < board_->counted)
      throw Abort("a worker process ended between cases: " + ending.failure.explanation);
    Slot& slot = slot_of(chunk);
    if (!interrupted()) {
      ++slot.tally.statistics.tests;
      slot.tally.failed = true;
      failures_[chunk] = ending.failure;
      end_at(chunk);
    }
    slot.finished = true;
  }

  void count_finished_chunks() {
    while (!finding_.verdict.failed() && !finding_.exhausted && !finding_.hopeless &&
           slot_of(board_->counted).finished) {
      const std::uint64_t chunk = board_->counted;
      Slot& slot = slot_of(chunk);
      if (slot.tally.failed) {
        if (!failures_.contains(chunk)) return;  // its worker has yet to say how
        finding_.verdict = failures_.at(chunk);
        finding_.index = slot.tally.current;
        finding_.next = start_of(chunk);
        if (finding_.verdict.kind == "hang" && !confirming_) return;  // the chunk will be run again
      }
      count(slot.tally, chunk);
      slot.finished = false;
      ++board_->counted;
    }
  }

  void count(const Tally& tally, std::uint64_t chunk) {
    finding_.statistics += tally.statistics;
    std::ranges::transform(finding_.hits, tally.hits, finding_.hits.begin(), std::plus());
    finding_.repeats += tally.repeats;
    finding_.next = start_of(chunk) + tally.statistics.tests;
    finding_.exhausted = tally.exhausted && whole_so_far_;
    whole_so_far_ = whole_so_far_ && tally.statistics.tests == size_of(chunk);
    // Only at the end of a whole chunk, so that it is at the same case for any number of workers.
    finding_.hopeless = effort_.may_give_up && !tally.failed && finding_.next % effort_.chunk == 0 &&
                        finding_.next < own_cases(effort_) && finding_.statistics.is_hopeless();
  }

  void show(Progress& progress) const {
    std::uint64_t cases = finding_.statistics.tests;
    for (std::size_t worker = 0; worker < effort_.jobs; ++worker) {
      const std::uint64_t chunk = working_on_[worker];
      if (chunk != no_chunk && chunk >= board_->counted) cases += slot_of(chunk).tally.statistics.tests;
    }
    const double of_cases = static_cast<double>(cases) / static_cast<double>(own_cases(effort_));
    const double of_time = effort_.time ? (finding_.spent + clock_.elapsed()) / *effort_.time : 0;
    progress.show(cases,
                  effort_.tests || effort_.time ? std::optional(std::max(of_cases, of_time)) : std::nullopt);
  }

  Trial& trial_;
  const Effort& effort_;
  Finding& finding_;
  std::uint64_t start_;
  std::uint64_t end_;
  mutable std::deque<std::uint64_t> starts_;  // of the latest chunks
  mutable std::uint64_t first_known_ = 0;
  bool confirming_;
  Stopwatch clock_;
  Shared<Board> board_;
  Shared<Slot> ring_;
  Shared<std::atomic<std::uint64_t>> working_on_;  // by worker
  std::map<std::uint64_t, Verdict> failures_;      // by chunk
  bool whole_so_far_ = true;
};

}  // namespace

void search(Trial& trial, Effort effort, Finding& finding) {
  const Seconds more_patience = ample(effort.patience);
  constexpr int most_too_slow = 3;
  for (int too_slow = 0;;) {
    Search(trial, effort, finding, own_cases(effort), false).run();
    if (finding.verdict.kind != "hang") return;
    effort.patience = more_patience;
    effort.be_patient();
    Effort alone = effort;
    alone.jobs = 1;
    Search(trial, alone, finding, (finding.index / effort.shard.count) + 1, true).run();
    finding.may_hang = !finding.verdict.failed() && interrupted();
    if (finding.verdict.kind == "hang" && !effort.can_hang) {
      finding.verdict = {};
      ++finding.statistics.limits;
      // Each costs so much time that a few are enough to give up.
      finding.too_slow = ++too_slow == most_too_slow;
      if (finding.too_slow) return;
    }
    if (finding.verdict.failed()) return;
    effort.jobs = (effort.jobs + 1) / 2;  // the machine has less room than we thought
  }
}

}  // namespace lockstep::cli
