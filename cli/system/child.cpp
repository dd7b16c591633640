#include "lockstep/cli/system/child.hpp"

#include <fcntl.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

#include <csignal>

#include "lockstep/cli/system/crashes.hpp"
#include "lockstep/cli/system/signals.hpp"

namespace lockstep::cli {
namespace {

// The first byte of what a child sends.
constexpr char returned = 'R';
constexpr char threw = 'T';

[[noreturn]] void run_child(pid_t parent, int result, const std::function<std::string()>& body) noexcept {
  prctl(PR_SET_PDEATHSIG, SIGKILL);
  if (getppid() != parent) _exit(1);
  prctl(PR_SET_DUMPABLE, 0);  // no core files; unlike a limit, this does not pass to an outside engine
  send_crash_accounts_to(result);
  std::string message;
  try {
    message = returned + body();
  } catch (const std::exception& exception) {
    message = threw + std::string(exception.what());
  }
  _exit(write_all(result, message) ? 0 : 1);
}

int wait_for(pid_t process) {
  int status = 0;
  while (waitpid(process, &status, 0) < 0 && errno == EINTR) {
  }
  return status;
}

}  // namespace

Child::Child(const std::function<std::string()>& body) {
  Pipe pipe;
  const pid_t parent = getpid();
  process_ = fork();
  if (process_ < 0) fail_with_errno("cannot start a worker process");
  if (process_ == 0) run_child(parent, pipe.write.get(), body);
  result_ = std::move(pipe.read);
}

Child::~Child() {
  if (process_ <= 0) return;
  kill(process_, SIGKILL);
  wait_for(process_);
}

Child::Ending Child::wait() {
  std::string message;
  while (read_some(result_.get(), message) > 0) {
  }
  const int status = wait_for(std::exchange(process_, 0));
  if (status == 0 && message.starts_with(threw)) throw Abort(message.substr(1));
  if (status == 0 && message.starts_with(returned)) return {message.substr(1), {}};
  if (WIFEXITED(status) && WEXITSTATUS(status) == Watchdog::status) {
    return {{}, Verdict::failure("the check hangs: it did not end within --timeout", "hang")};
  }
  const std::string place = message.starts_with("in ") ? " " + message : "";
  Verdict crash =
      Verdict::failure("the check crashes" + place + ": its process " + describe_ending(status), "crash");
  // A tree is run long after its clause has returned, so the clause says too little of the bug.
  crash.symptom = describe_ending(status) + (message.starts_with("in a rule") ? ": " + message : "");
  return {{}, crash};
}

Child::Ending watched(const std::function<std::string()>& body, std::chrono::duration<double> patience) {
  const auto guarded = [&] {
    const Watchdog watchdog(patience);
    return body();
  };
  return Child(guarded).wait();
}

Child::Ending watched_twice(const std::function<std::string()>& body, std::chrono::duration<double> patience) {
  Child::Ending ending = watched(body, patience);
  return ending.failure.kind == "hang" && !interrupted() ? watched(body, ample(patience)) : ending;
}

void silence_errors() {
  const Descriptor nowhere(open("/dev/null", O_WRONLY | O_CLOEXEC));
  dup2(nowhere.get(), STDERR_FILENO);
}

}  // namespace lockstep::cli
