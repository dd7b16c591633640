// What stays the same when one bug shows in many programs: see `Verdict::symptom`.
#pragma once

#include <set>

#include "lockstep/properties/language.hpp"

namespace lockstep::cli {

/// The lines of a message, without what changes from program to program: numbers, short words, the words of the
/// program, and the indented frames of a backtrace.
std::vector<std::string> gist_of(std::string_view message, const Language& language, const Program& program);

/// `ending`, and the gist of the message but for the lines of `chatter`, which the engine says anyway.
std::string symptom_of(std::string ending, std::vector<std::string> gist, const std::set<std::string>& chatter);

/// How a trace differs from the right one.
std::string character_of(const Trace& right, const Trace& wrong);

}  // namespace lockstep::cli
