// A rule or a clause is C++, so it can crash. This says which one did.
#pragma once

namespace lockstep::cli {

/// From now on a crash in a rule or a clause names its operator on standard error, and ends the program with
/// status 1. Any other crash takes its course, and so does every crash under a sanitizer.
void account_for_crashes();

/// In a forked process: its crash writes just "in a rule of iolang/add" there, and takes its course.
void send_crash_accounts_to(int descriptor);

}  // namespace lockstep::cli
