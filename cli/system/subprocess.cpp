#include "lockstep/cli/system/subprocess.hpp"

#include <fcntl.h>
#include <poll.h>
#include <sys/prctl.h>
#include <sys/signalfd.h>
#include <sys/wait.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <csignal>
#include <cstdlib>
#include <filesystem>
#include <fstream>

#include "lockstep/cli/system/signals.hpp"

namespace lockstep::cli {
namespace {

/// The guardian's ends of the pipes.
struct Ends {
  std::array<int, 3> standard;
  int lifeline;
  int status;
};

[[noreturn]] void become(const std::string& command, const Ends& ends) {
  setpgid(0, 0);
  prctl(PR_SET_PDEATHSIG, SIGKILL);
  for (const int signal : {SIGPIPE, SIGXFSZ}) std::signal(signal, SIG_DFL);
  sigset_t none;
  sigemptyset(&none);
  sigprocmask(SIG_SETMASK, &none, nullptr);
  for (int number = 0; const int end : ends.standard) dup2(end, number++);
  execl("/bin/sh", "sh", "-c", command.c_str(), nullptr);
  _exit(127);
}

/// A copy of any other pipe here would keep its reader from seeing the end.
void close_all_but(int one, int other) {
  const auto [low, high] = std::minmax({static_cast<unsigned>(one), static_cast<unsigned>(other)});
  const auto close_between = [](unsigned first, unsigned last) {
    if (first > last || close_range(first, last, 0) == 0) return;
    constexpr unsigned usual_limit = 1024;
    for (unsigned number = first; number <= std::min(last, usual_limit); ++number)
      close(static_cast<int>(number));
  };
  close_between(0, low - 1);
  close_between(low + 1, high - 1);
  close_between(high + 1, ~0U);
}

/// Those that left the command's process group have become our children, once their parents died.
void kill_orphans() {
  while (waitpid(-1, nullptr, WNOHANG) >= 0) {
    std::error_code ignored;
    for (const auto& entry : std::filesystem::directory_iterator("/proc", ignored)) {
      std::string line;
      std::getline(std::ifstream(entry.path() / "stat"), line);
      const std::size_t state = line.rfind(") ");  // the line is "PID (NAME) STATE PARENT …"
      if (state == std::string::npos || std::stoi(line.substr(state + 3)) != getpid()) continue;
      kill(std::stoi(line), SIGKILL);
      waitpid(std::stoi(line), nullptr, 0);
    }
    if (ignored) return;
  }
}

[[noreturn]] void guard(const std::string& command, const std::string& scratch, const Ends& ends) noexcept {
  setpgid(0, 0);  // out of reach of a signal to lockstep's own group
  prctl(PR_SET_CHILD_SUBREAPER, 1);
  sigset_t signals;
  sigfillset(&signals);
  sigprocmask(SIG_SETMASK, &signals, nullptr);
  const pid_t shell = fork();
  if (shell < 0) _exit(1);
  if (shell == 0) become(command, ends);
  setpgid(shell, shell);
  close_all_but(ends.lifeline, ends.status);

  sigemptyset(&signals);
  sigaddset(&signals, SIGCHLD);
  std::array<pollfd, 2> events{{{ends.lifeline, POLLIN, 0}, {signalfd(-1, &signals, 0), POLLIN, 0}}};
  int stopped_by = 0;  // the terminal, which stops the whole of a group that is not in its foreground
  for (siginfo_t ended{}; stopped_by == 0 && (ended.si_pid == 0 || ended.si_code == CLD_STOPPED);) {
    std::string ignored;
    if (poll(events.data(), events.size(), -1) < 0) continue;
    if (events[0].revents != 0) break;
    read_some(events[1].fd, ignored);
    waitid(P_PID, static_cast<id_t>(shell), &ended, WEXITED | WSTOPPED | WNOHANG | WNOWAIT);
    if (ended.si_code == CLD_STOPPED && (ended.si_status == SIGTTIN || ended.si_status == SIGTTOU))
      stopped_by = ended.si_status;
  }
  kill(-shell, SIGKILL);
  kill(shell, SIGKILL);
  int status = 0;
  waitpid(shell, &status, 0);
  while (waitpid(-shell, nullptr, 0) > 0) {
  }
  kill_orphans();
  std::error_code ignored;
  if (!scratch.empty()) std::filesystem::remove_all(scratch, ignored);
  write_all(ends.status, std::to_string(stopped_by != 0 ? W_STOPCODE(stopped_by) : status));
  _exit(0);
}

}  // namespace

Scratch::Scratch() {
  const char* given = std::getenv("TMPDIR");
  const std::string parent = given != nullptr && *given != '\0' ? given : "/tmp";
  path_ = std::filesystem::absolute(parent) / "lockstep-XXXXXX";
  if (mkdtemp(path_.data()) == nullptr) fail_with_errno("cannot make a temporary folder in " + parent);
}

Scratch::~Scratch() {
  std::error_code ignored;
  std::filesystem::remove_all(path_, ignored);
}

Subprocess::Subprocess(const std::string& command, const std::string& scratch) {
  Pipe input;
  Pipe output;
  Pipe errors;
  Pipe lifeline;
  Pipe status;
  guardian_ = fork();
  if (guardian_ < 0) fail_with_errno("cannot start `" + command + "`");
  if (guardian_ == 0) {
    guard(
        command, scratch,
        {{input.read.get(), output.write.get(), errors.write.get()}, lifeline.read.get(), status.write.get()});
  }
  lifeline_ = std::move(lifeline.write);
  status_pipe_ = std::move(status.read);
  input_pipe_ = std::move(input.write);
  output_pipe_ = std::move(output.read);
  error_pipe_ = std::move(errors.read);
  fcntl(input_pipe_.get(), F_SETFL, O_NONBLOCK);
}

Subprocess::~Subprocess() {
  input_pipe_ = Descriptor();
  finish();
}

bool Subprocess::has_ended(int milliseconds) const {
  pollfd ended{status_pipe_.get(), POLLIN, 0};
  return guardian_ == 0 || poll(&ended, 1, milliseconds) > 0;
}

int Subprocess::finish() {
  constexpr int grace_milliseconds = 200;
  has_ended(grace_milliseconds);
  return stop();
}

bool Subprocess::read_errors() {
  constexpr std::size_t head = 1'000;
  constexpr std::size_t tail = 3'000;
  if (pollfd input{error_pipe_.get(), POLLIN, 0}; poll(&input, 1, 0) <= 0) return false;
  const std::ptrdiff_t count = read_some(error_pipe_.get(), errors_);
  if (count == 0) error_pipe_ = Descriptor();
  if (errors_.size() > head + tail) {  // whole lines go, where there are lines
    const std::size_t from = std::min(errors_.rfind('\n', head), head);
    const std::size_t least = errors_.size() - tail;
    const std::size_t to = errors_.find('\n', least);
    errors_.replace(from, (to < least + head ? to : least) - from, "\n…");
  }
  return count > 0;
}

bool Subprocess::exchange() {
  Watchdog::beat();  // waiting for someone else is no hang of ours
  if (input_pipe_ && !unsent_.empty()) {
    const ssize_t written = write(input_pipe_.get(), unsent_.data(), unsent_.size());
    if (written > 0) unsent_.erase(0, static_cast<std::size_t>(written));
    if (written < 0 && errno == EPIPE) input_pipe_ = Descriptor();
  }
  if (finishing_ && unsent_.empty()) input_pipe_ = Descriptor();

  constexpr int a_little = 20;  // milliseconds
  std::array<pollfd, 3> events{{{output_pipe_.get(), POLLIN, 0},
                                {error_pipe_.get(), POLLIN, 0},
                                {unsent_.empty() ? -1 : input_pipe_.get(), POLLOUT, 0}}};
  if (poll(events.data(), events.size(), a_little) <= 0) return true;
  if (events[1].revents != 0) read_errors();
  return events[0].revents == 0 || read_some(output_pipe_.get(), output_) > 0;
}

int Subprocess::stop() {
  if (guardian_ == 0) return status_;
  lifeline_ = Descriptor();
  std::string digits;
  while (read_some(status_pipe_.get(), digits) > 0) {
  }
  waitpid(std::exchange(guardian_, 0), nullptr, 0);
  for (int reads = 0; reads < 64 && error_pipe_ && read_errors(); ++reads) {
  }
  return status_ = digits.empty() ? SIGKILL : std::stoi(digits);
}

void outlive_descendants() {
  prctl(PR_SET_CHILD_SUBREAPER, 1);
  std::atexit([] {
    constexpr std::chrono::seconds at_most(2);  // a child that we were started with may go on for ever
    for (const Stopwatch clock; waitpid(-1, nullptr, WNOHANG) >= 0 && clock.elapsed() < at_most;)
      poll(nullptr, 0, 1);
  });
}

std::string shell_word(std::string_view text) {
  const auto plain = [](unsigned char c) {
    return std::isalnum(c) != 0 ||
           std::string_view("_-+=/.,:@%").find(static_cast<char>(c)) != std::string_view::npos;
  };
  if (!text.empty() && std::ranges::all_of(text, plain)) return std::string(text);
  std::string word = "'";
  for (const char c : text) word += c == '\'' ? std::string_view("'\\''") : std::string_view(&c, 1);
  return word + "'";
}

}  // namespace lockstep::cli
