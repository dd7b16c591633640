#include "lockstep/cli/workers/search.hpp"

#include <poll.h>

#include <algorithm>
#include <list>

#include "lockstep/cli/console.hpp"
#include "lockstep/cli/reports/report.hpp"
#include "lockstep/cli/system/child.hpp"
#include "lockstep/cli/system/signals.hpp"

namespace lockstep::cli {
namespace {

constexpr std::uint64_t chunk_cases = 128;
constexpr std::uint64_t no_chunk = UINT64_MAX;

class Search {
 public:
  Search(Trial& trial, const Effort& effort)
      : trial_(trial),
        effort_(effort),
        total_(own_cases(effort)),
        ring_(64 + (16 * effort.jobs)),
        working_on_(effort.jobs) {}

  Finding run() && {
    std::list<Worker> workers;
    for (std::size_t number = 0; number < effort_.jobs && number * chunk_cases < total_; ++number) {
      workers.emplace_back(number, [&] { return work(number); });
    }
    Progress progress(trial_.subject().name);
    while (!workers.empty()) {
      wait_a_little(workers);
      count_finished_chunks();
      if (effort_.time && clock_.elapsed() >= *effort_.time) board_->out_of_time = true;
      if (effort_.show_progress) progress.show(finding_.statistics.tests, share_done());
    }
    return std::move(finding_);
  }

 private:
  struct Board {
    std::atomic<std::uint64_t> next_chunk = 0;
    std::atomic<std::uint64_t> last_chunk = no_chunk;  // those after it cannot matter
    std::atomic<std::uint64_t> counted = 0;            // chunks
    std::atomic<bool> out_of_time = false;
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

  static std::uint64_t own_cases(const Effort& effort) {
    if (!effort.tests) return UINT64_MAX;
    return *effort.tests < effort.shard.index ? 0
                                              : ((*effort.tests - effort.shard.index) / effort.shard.count) + 1;
  }

  Slot& slot_of(std::uint64_t chunk) const { return ring_[chunk % ring_.size()]; }

  bool is_needless(std::uint64_t chunk) const {
    return interrupted() || board_->out_of_time || chunk > board_->last_chunk;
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
      if (chunk * chunk_cases >= total_ || is_needless(chunk)) break;
      Slot& slot = slot_of(chunk);
      const std::uint64_t first = (chunk * chunk_cases * effort_.shard.count) + effort_.shard.index - 1;
      slot.tally = {.statistics = {}, .current = first};
      working_on_[number] = chunk;
      const Watchdog watchdog(effort_.patience);
      verdict = trial_.run({first, std::min(chunk_cases, total_ - (chunk * chunk_cases)), effort_.shard.count},
                           slot.tally, [&] {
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
    while (!finding_.verdict.failed() && !finding_.exhausted && slot_of(board_->counted).finished) {
      Slot& slot = slot_of(board_->counted);
      if (slot.tally.failed) {
        if (!failures_.contains(board_->counted)) return;  // its worker has yet to say how
        finding_.verdict = failures_.at(board_->counted);
        finding_.index = slot.tally.current;
      }
      finding_.statistics += slot.tally.statistics;
      std::ranges::transform(finding_.hits, slot.tally.hits, finding_.hits.begin(), std::plus());
      finding_.exhausted = slot.tally.exhausted && whole_so_far_;
      whole_so_far_ = whole_so_far_ && slot.tally.statistics.tests == chunk_cases;
      slot.finished = false;
      ++board_->counted;
    }
  }

  std::optional<double> share_done() const {
    if (!effort_.tests && !effort_.time) return {};
    const double of_cases = static_cast<double>(finding_.statistics.tests) / static_cast<double>(total_);
    return std::max(of_cases, effort_.time ? clock_.elapsed() / *effort_.time : 0);
  }

  Trial& trial_;
  const Effort& effort_;
  std::uint64_t total_;  // of this shard
  Stopwatch clock_;
  Shared<Board> board_;
  Shared<Slot> ring_;
  Shared<std::atomic<std::uint64_t>> working_on_;  // by worker
  std::map<std::uint64_t, Verdict> failures_;      // by chunk
  bool whole_so_far_ = true;
  Finding finding_;
};

}  // namespace

Finding search(Trial& trial, const Effort& effort) { return Search(trial, effort).run(); }

}  // namespace lockstep::cli
