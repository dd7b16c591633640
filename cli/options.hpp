// What a command is asked to do, and how it may end.
#pragma once

#include <chrono>

#include "lockstep/definitions/document.hpp"
#include "lockstep/properties/exploration/exploration.hpp"
#include "lockstep/properties/runner/cases.hpp"
#include "lockstep/properties/runner/wording.hpp"

namespace lockstep::cli {

enum class Exit : std::uint8_t {
  held = 0,
  counterexample = 1,
  wrong_call = 2,
  inconclusive = 3,
  interrupted = 130
};

/// Skipped is inconclusive.
Exit exit_for(Result::Status status);

using Seconds = std::chrono::duration<double>;

struct Shard {
  std::uint64_t index = 1;  // from 1
  std::uint64_t count = 1;
};

/// The flags of all commands. A text that is empty was not given.
struct Options {
  std::vector<std::string> operands;
  std::vector<std::string> define;
  bool strict = false;
  std::string fault;

  std::string language;
  std::optional<Tape> input;
  std::optional<Schedule> schedule;
  std::optional<std::uint64_t> fuel;
  std::size_t memory = limits::run_memory;
  std::string engine;
  bool unchecked = false;
  bool derivation = false;
  bool trace = false;
  std::uint64_t trace_steps = 1'000;
  std::string property;

  std::optional<std::uint64_t> seed;
  std::optional<std::uint64_t> tests;
  std::optional<Seconds> time;
  int size = Generator::default_size;
  bool is_sized = false;
  std::size_t exhaustive = 0;
  Restriction restriction;
  bool count = false;
  std::size_t jobs = 0;  // 0 for all cores
  std::optional<Shard> shard;
  Seconds shrink_time{30};

  std::string against;
  std::string exec;
  std::string target;  // --as
  std::optional<Seconds> timeout;

  bool keep_going = false;
  bool watch = false;
  bool bless = false;
  bool bless_rejections = false;
  bool hunt = false;
  std::uint64_t seeds = 20;
  Bounds bounds;
  std::string suite;
  std::optional<double> fail_under;  // a percentage

  bool json = false;
  bool coverage = false;
  std::string save;
  std::string junit;
  std::string html;
  std::string dot;
  bool as_latex = false;
  bool as_html = false;  // `typeset --html`, which names no file

  bool has_outside_engine() const { return !against.empty() || !exec.empty(); }
};

/// A language that was loaded from its text.
struct Definition {
  std::string path;  // empty for a shipped one
  definitions::Document document;
  std::vector<std::string> warnings{};  // each as FILE:LINE:COLUMN: CAUSE

  const std::string& name() const { return document.name; }
  /// Of its text, and of all that it extends or embeds.
  std::string digest() const;
};

struct Call {
  std::string program;  // as it was invoked, for the commands that a report suggests
  Options options;
  Catalogue reference;
  Catalogue catalogue;  // the reference, with the fault if one was asked for
  std::vector<Definition> definitions{};
  std::vector<std::string> compiled{};  // the languages that the program adds in C++
};

/// Throws `Abort` if --only or --without names an operator that none of the languages has.
void require_operators(const Restriction& restriction, const std::vector<const Language*>& languages);
/// Throws `Abort` unless the language can write what `--as` asks for.
void require_target(const Options& options, const Language& language);
/// Throws `std::invalid_argument` if the language lacks an engine that this value of `--engine` asks for.
void require_engine(const Language& language, const std::string& engine);
/// `--seed`, or else a new one.
std::uint64_t seed_of(const Options& options);
/// `--jobs`, or else the cores that this process may use.
std::size_t jobs_of(const Options& options);

// The values of flags. Each throws `std::invalid_argument` with what was expected.

std::uint64_t parse_count(std::string_view text, std::uint64_t least = 0, std::uint64_t most = UINT64_MAX);
/// "30s", "500ms", "2m", "1h", or a number of seconds.
Seconds parse_duration(std::string_view text);
/// From 0 to 100, with or without `%`.
double parse_percentage(std::string_view text);
Shard parse_shard(std::string_view text);
Nat parse_natural(std::string_view text);
/// Naturals between commas or spaces.
Tape parse_tape(std::string_view text);
Schedule parse_schedule(std::string_view text);
/// Naturals and ranges, such as "0..2,7".
std::vector<Nat> parse_answers(std::string_view text);

}  // namespace lockstep::cli
