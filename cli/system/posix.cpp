#include "lockstep/cli/system/posix.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <poll.h>
#include <sys/mman.h>
#include <sys/wait.h>
#include <unistd.h>

#include <array>
#include <csignal>
#include <cstring>

namespace lockstep::cli {

void fail_with_errno(const std::string& what) { throw Abort(what + ": " + std::strerror(errno)); }

Descriptor::~Descriptor() {
  if (number_ >= 0) close(number_);
}

Pipe::Pipe() {
  std::array<int, 2> ends{};
  if (pipe2(ends.data(), O_CLOEXEC) != 0) fail_with_errno("cannot make a pipe");
  read = Descriptor(ends[0]);
  write = Descriptor(ends[1]);
}

bool write_all(int descriptor, std::string_view bytes) {
  while (!bytes.empty()) {
    const ssize_t written = write(descriptor, bytes.data(), bytes.size());
    if (written >= 0) {
      bytes.remove_prefix(static_cast<std::size_t>(written));
    } else if (errno == EAGAIN) {  // whoever made the descriptor left it non-blocking
      pollfd room{descriptor, POLLOUT, 0};
      poll(&room, 1, -1);
    } else if (errno != EINTR) {
      return false;
    }
  }
  return true;
}

std::ptrdiff_t read_some(int descriptor, std::string& bytes) {
  static std::array<char, read_bytes> buffer;
  for (;;) {
    const ssize_t count = read(descriptor, buffer.data(), buffer.size());
    if (count > 0) bytes.append(buffer.data(), static_cast<std::size_t>(count));
    if (count >= 0 || (errno != EINTR && errno != EAGAIN)) return count;
    pollfd input{descriptor, POLLIN, 0};
    poll(&input, 1, -1);
  }
}

std::string describe_ending(int wait_status) {
  if (WIFSTOPPED(wait_status)) {
    return fmt::format(
        "was stopped because it {} the terminal, which an engine cannot do: it has only its standard streams",
        WSTOPSIG(wait_status) == SIGTTIN ? "reads" : "sets up or writes to");
  }
  if (!WIFSIGNALED(wait_status)) return fmt::format("exited with status {}", WEXITSTATUS(wait_status));
  const int signal = WTERMSIG(wait_status);
  return fmt::format("was killed by signal {} ({})", signal, strsignal(signal));
}

void* map_shared(std::size_t bytes) {
  void* memory = mmap(nullptr, bytes, PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS, -1, 0);
  if (memory == MAP_FAILED) fail_with_errno("cannot map shared memory");
  return memory;
}

void unmap(void* memory, std::size_t bytes) { munmap(memory, bytes); }

}  // namespace lockstep::cli
