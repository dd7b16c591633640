// Someone else's program, behind pipes.
#pragma once

#include <sys/types.h>

#include "lockstep/cli/system/posix.hpp"

namespace lockstep::cli {

/// A new folder under TMPDIR, which is removed with all that it holds.
class Scratch {
 public:
  Scratch();
  ~Scratch();
  Scratch(const Scratch&) = delete;
  Scratch& operator=(const Scratch&) = delete;

  const std::string& path() const { return path_; }

 private:
  std::string path_;
};

/// A shell command. It runs under a guardian process, which kills it and all that it started as soon as this
/// object is gone, also when this process is killed.
class Subprocess {
 public:
  /// The guardian removes the folder `scratch` too, if one is given.
  explicit Subprocess(const std::string& command, const std::string& scratch = {});
  /// Closes its input, and gives it a moment to end by itself.
  ~Subprocess();
  Subprocess(const Subprocess&) = delete;
  Subprocess& operator=(const Subprocess&) = delete;

  /// Queues input. It is written as the command reads it.
  void send(std::string_view bytes) { unsent_ += bytes; }
  /// Closes its input, once what is queued is written.
  void finish_input() { finishing_ = true; }
  /// Waits a little, for output or for room to write. False once its output is closed.
  bool exchange();

  /// What it has written and the caller has not erased. Each `exchange` adds 64 KiB at most.
  std::string& output() { return output_; }
  /// Its standard error, without the middle if that is more than a few thousand bytes.
  const std::string& errors() const { return errors_; }
  void forget_errors() { errors_.clear(); }

  /// Waits a little for it to end.
  bool has_ended(int milliseconds = 1) const;
  /// For one that has closed its output: gives it a moment to exit, and then stops it.
  int finish();
  /// Kills it now, if it still runs. Returns the status that `waitpid` gave.
  int stop();

 private:
  bool read_errors();

  pid_t guardian_ = 0;
  int status_ = 0;
  Descriptor lifeline_;
  Descriptor status_pipe_;
  Descriptor input_pipe_;
  Descriptor output_pipe_;
  Descriptor error_pipe_;
  std::string unsent_;
  bool finishing_ = false;
  std::string output_;
  std::string errors_;
};

/// From now on this process inherits its orphaned descendants, and at its exit it waits for them. So the
/// guardians of a worker that was killed have done their work by then.
void outlive_descendants();

/// `text` as one word of a shell command.
std::string shell_word(std::string_view text);

}  // namespace lockstep::cli
