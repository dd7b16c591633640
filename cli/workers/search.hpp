// Looks for a property's first failing case, with worker processes.
// Cases go out in chunks, and are counted in order, so the result is the same for any number of workers.
#pragma once

#include "lockstep/cli/options.hpp"
#include "lockstep/properties/runner/trial.hpp"

namespace lockstep::cli {

/// How long one check may take, unless `--timeout` says otherwise. Checks take milliseconds.
inline constexpr Seconds default_patience{10};

struct Effort {
  std::optional<std::uint64_t> tests;  // of all shards together
  std::optional<Seconds> time;
  std::size_t jobs = 1;
  Shard shard{};
  Seconds patience = default_patience;
  bool show_progress = false;
  std::function<void()> at_exit = [] {};     // in each forked process
  std::function<void()> be_patient = [] {};  // after a first hang, for what keeps time of its own
  std::uint64_t chunk = 128;                 // how many cases a worker takes at once
  bool may_give_up = false;                  // on a property that can only end inconclusive
  bool can_hang = true;                      // or else a case that is too slow is a limit
  bool takes_stretches = true;               // whole, and not in chunks; see `Cases`
};

struct Finding {
  Statistics statistics;
  Probe::Hits hits{};
  std::uint64_t index = 0;    // of the case that failed
  Verdict verdict;            // of that case, if one did
  bool exhausted = false;     // every case that there is was tested
  bool hopeless = false;      // it gave up
  std::uint64_t repeats = 0;  // see `Tally`
  std::uint64_t next = 0;     // of this shard's cases, the first that is not counted
  Seconds spent{0};
  bool too_slow = false;  // it was given up, after several cases that outlasted the patience
  bool may_hang = false;  // there was no time to confirm that a case does
};

/// Adds to `finding`, from the case after its last. A hang is a failure only if the case hangs again, alone and
/// with ample time.
void search(Trial& trial, Effort effort, Finding& finding);

}  // namespace lockstep::cli
