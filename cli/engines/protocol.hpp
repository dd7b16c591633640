// The engine protocol: one JSON request a line, and one reply a line. Naturals travel as decimal strings.
#pragma once

#include "lockstep/properties/runner/catalogue.hpp"

namespace lockstep::cli {

/// The fields of a request after its id, and the closing brace.
std::string request_fields(const Language& language, const Program& program, bool unchecked = false);
/// With the newline.
std::string request_line(std::uint64_t id, std::string_view fields);

/// The fields of a reply after its id, without braces.
std::string reply_fields(const Trace& trace);
std::string rejection_fields(std::string_view message);

/// What answers for a language. A server that lacks the language has none.
struct Served {
  const Language* language = nullptr;
  std::function<Trace(const Language&, const Program&)> engine{};
};

/// The reply to a line, whatever that holds, with the newline. `begin` is told the id before anything runs.
std::string answer(const std::function<Served(const std::string& language)>& serve, std::string_view line,
                   const std::function<void(std::string_view)>& begin = {});

/// What an engine says of a program, or what became of it.
struct Reply {
  /// An engine that is `unnatural` has an event such as `output -1`: a wrong answer, in a well-formed reply.
  enum class Kind : std::uint8_t { ran, unnatural, rejected, unsupported, crash, hang };
  Kind kind = Kind::ran;
  Trace trace{};         // with only the input and output events
  std::string detail{};  // that event, the message of a rejection, or how it crashed or hung
  std::string errors{};  // what it wrote to standard error
  double seconds = 0;
  bool presumed = false;  // it was cut off early, and this is a guess

  struct OtherEvent {
    std::string kind;
    Nat value;
    std::size_t after;  // so many events of the trace
  };
  std::vector<OtherEvent> other_events{};
  std::string ran{};  // the text that it really ran, if it says

  bool is_violent() const { return kind == Kind::crash || kind == Kind::hang; }
  /// The detail, and its standard error.
  std::string account() const;
};

/// Throws `std::invalid_argument`, with the cause, for a line that is no reply to the request `id`.
Reply read_reply(std::string_view line, std::uint64_t id);

}  // namespace lockstep::cli
