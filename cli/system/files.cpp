#include "lockstep/cli/system/files.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <charconv>
#include <csignal>
#include <filesystem>
#include <optional>

#include "lockstep/cli/system/posix.hpp"
#include "lockstep/support/limits.hpp"

namespace lockstep::cli {
namespace {

namespace fs = std::filesystem;

constexpr int most_links = 40;

[[noreturn]] void cannot_write(const std::string& path) { fail_with_errno("cannot write " + path); }

fs::path resolved(const std::string& path) {
  std::error_code error;
  fs::path target = path;
  // By hand, because the library does not follow a link to what is missing.
  for (int links = 0; fs::is_symlink(target, error); ++links) {
    errno = ELOOP;
    if (links == most_links) cannot_write(path);
    target = target.parent_path() / fs::read_symlink(target, error);
  }
  const fs::path canonical = fs::weakly_canonical(target, error);
  return error ? target : canonical;
}

/// The descriptor of ours that the path names, or leads to. Opened again, its file would have a second offset.
std::optional<int> own_descriptor(fs::path path) {
  std::error_code error;
  for (int links = 0; links < most_links && !error; ++links) {
    const std::string name = path.filename();
    int number = 0;
    if (std::from_chars(name.data(), name.data() + name.size(), number).ec == std::errc() &&
        name == std::to_string(number) && fs::equivalent(path.parent_path(), "/dev/fd", error))
      return number;
    path = path.parent_path() / fs::read_symlink(path, error);
  }
  return {};
}

/// A device or a pipe, which is written in place.
bool is_stream(const std::string& path) {
  std::error_code ignored;
  return fs::is_other(path, ignored);
}

/// A new file beside `path`, which is removed unless it takes that one's place. No signal comes between.
class Draft {
 public:
  explicit Draft(const std::string& path) : path_(path), target_(resolved(path)) {
    struct stat old{};
    const bool exists = stat(target_.c_str(), &old) == 0;
    errno = EISDIR;
    if (S_ISDIR(old.st_mode) || !target_.has_filename() || (exists && access(target_.c_str(), W_OK) != 0))
      cannot_write(path);
    sigset_t all;
    sigfillset(&all);
    sigprocmask(SIG_BLOCK, &all, &unblocked_);
    name_ = target_.parent_path() / fmt::format(".lockstep-{}.tmp", getpid());
    unlink(name_.c_str());
    file_ = Descriptor(open(name_.c_str(), O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0666));
    if (!file_) {
      sigprocmask(SIG_SETMASK, &unblocked_, nullptr);
      cannot_write(path);
    }
    if (!exists) return;
    foreign_ = fchown(file_.get(), old.st_uid, old.st_gid) != 0;
    fchmod(file_.get(), old.st_mode);
  }
  ~Draft() {
    unlink(name_.c_str());
    sigprocmask(SIG_SETMASK, &unblocked_, nullptr);
  }
  Draft(const Draft&) = delete;
  Draft& operator=(const Draft&) = delete;

  void commit(std::string_view bytes) {
    const bool written = write_all(file_.get(), bytes) && fsync(file_.get()) == 0;
    if (!written || !(foreign_ ? overwrite(bytes) : rename(name_.c_str(), target_.c_str()) == 0))
      cannot_write(path_);
  }

 private:
  /// The only way to keep an owner that we may not give. The draft has shown that there is room.
  bool overwrite(std::string_view bytes) {
    const Descriptor target(open(target_.c_str(), O_WRONLY | O_CLOEXEC));
    return target && ftruncate(file_.get(), 0) == 0 && write_all(target.get(), bytes) &&
           ftruncate(target.get(), static_cast<off_t>(bytes.size())) == 0;
  }

  std::string path_;
  fs::path target_;
  fs::path name_;
  Descriptor file_;
  bool foreign_ = false;
  sigset_t unblocked_{};
};

}  // namespace

std::string read_file(const std::string& path) {
  const Descriptor file(path == "-" ? dup(STDIN_FILENO) : open(path.c_str(), O_RDONLY | O_CLOEXEC));
  if (!file) fail_with_errno("cannot read " + path);
  std::string bytes;
  while (const std::ptrdiff_t count = read_some(file.get(), bytes)) {
    if (count < 0) fail_with_errno("cannot read " + path);
    if (bytes.size() > limits::input_bytes) {
      throw Abort(fmt::format("{} exceeds the limit of {} MiB for a file", path,
                              limits::input_bytes / limits::mebibyte));
    }
  }
  return bytes;
}

void write_file(const std::string& path, std::string_view bytes) {
  const std::optional<int> own = own_descriptor(path);
  if (!own && !is_stream(path)) return Draft(path).commit(bytes);
  const Descriptor stream(own ? dup(*own) : open(path.c_str(), O_WRONLY | O_APPEND | O_CLOEXEC));
  if (!stream || !write_all(stream.get(), bytes)) cannot_write(path);
}

void require_writable(const std::vector<std::string>& paths, const std::vector<std::string>& inputs) {
  std::vector<fs::path> taken;
  taken.reserve(inputs.size() + paths.size());
  for (const std::string& input : inputs) taken.push_back(resolved(input));
  for (const std::string& path : paths) {
    if (path.empty()) continue;
    if (const std::optional<int> own = own_descriptor(path)) {
      const int flags = fcntl(*own, F_GETFL);
      errno = EBADF;
      if (flags < 0 || (flags & O_ACCMODE) == O_RDONLY) cannot_write(path);
      continue;
    }
    if (is_stream(path)) {
      if (access(path.c_str(), W_OK) != 0) cannot_write(path);
      continue;
    }
    if (std::ranges::count(taken, resolved(path)) > 0) {
      throw Abort(fmt::format("cannot write {}: this command reads or writes that file already", path));
    }
    taken.push_back(resolved(path));
    const Draft trial(path);
  }
}

void require_folder(const std::string& path) {
  std::error_code error;
  fs::create_directories(path, error);
  if (error) throw Abort(fmt::format("cannot make the folder {}: {}", path, error.message()));
  try {
    const Draft trial(fs::path(path) / "case");
  } catch (const Abort&) {
    fail_with_errno("cannot write in the folder " + path);
  }
}

}  // namespace lockstep::cli
