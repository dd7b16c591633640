// Owners for what the operating system hands out. A failure throws `Abort`, with the system's reason.
#pragma once

#include <chrono>
#include <span>
#include <string>
#include <string_view>
#include <utility>

#include "lockstep/properties/abort.hpp"

namespace lockstep::cli {

/// Throws "WHAT: the text of errno".
[[noreturn]] void fail_with_errno(const std::string& what);

class Descriptor {
 public:
  explicit Descriptor(int number = -1) : number_(number) {}
  Descriptor(Descriptor&& other) noexcept : number_(std::exchange(other.number_, -1)) {}
  Descriptor& operator=(Descriptor other) noexcept {
    std::swap(number_, other.number_);
    return *this;
  }
  ~Descriptor();

  int get() const { return number_; }
  explicit operator bool() const { return number_ >= 0; }

 private:
  int number_;
};

/// Neither end survives an `exec`.
struct Pipe {
  Pipe();
  Descriptor read;
  Descriptor write;
};

/// False, with errno set, if it could not.
bool write_all(int descriptor, std::string_view bytes);
inline constexpr std::size_t read_bytes = 65'536;
/// Waits for input, even on a descriptor that does not block. Appends what one `read` gives, `read_bytes` at
/// most. Returns how much that was: 0 at the end, and -1 with errno set.
std::ptrdiff_t read_some(int descriptor, std::string& bytes);

/// "exited with status 1" or "was killed by signal 9 (Killed)", for what `waitpid` gave.
std::string describe_ending(int wait_status);

void* map_shared(std::size_t bytes);
void unmap(void* memory, std::size_t bytes);

/// An array that this process shares with those that it forks.
template <class T>
class Shared {
 public:
  explicit Shared(std::size_t count = 1) : items_(static_cast<T*>(map_shared(count * sizeof(T))), count) {
    for (T& item : items_) new (&item) T();
  }
  ~Shared() { unmap(items_.data(), items_.size_bytes()); }
  Shared(const Shared&) = delete;
  Shared& operator=(const Shared&) = delete;

  T& operator[](std::size_t index) const { return items_[index]; }
  T* operator->() const { return items_.data(); }
  std::size_t size() const { return items_.size(); }

 private:
  std::span<T> items_;
};

class Stopwatch {
 public:
  std::chrono::duration<double> elapsed() const { return std::chrono::steady_clock::now() - start_; }

 private:
  std::chrono::steady_clock::time_point start_ = std::chrono::steady_clock::now();
};

}  // namespace lockstep::cli
