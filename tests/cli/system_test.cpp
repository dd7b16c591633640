// What needs a language with a rule that crashes or hangs, or a machine with a quota.
#include <gtest/gtest.h>
#include <unistd.h>

#include <csignal>
#include <filesystem>
#include <fstream>

#include "lockstep/cli/system/child.hpp"
#include "lockstep/cli/system/cores.hpp"
#include "lockstep/cli/system/files.hpp"
#include "lockstep/cli/system/subprocess.hpp"
#include "lockstep/lockstep.hpp"
#include "lockstep/syntax/runs/activity.hpp"

namespace lockstep::cli {
namespace {

const Operator boom{"crashing/boom", "boom", Level::atom, ": nat"};

Language with_rule(const std::function<void()>& effect) {
  Language language = iolang::language().extended("crashing");
  language.signature.add(boom);
  language.machine.rule(boom, "boom", 0, [effect](Redex& /*redex*/) -> Expr {
    Activity::reducing = &boom;
    effect();
    return Term::literal(iolang::nat, 0);
  });
  language.denotation.define(boom, [](const Meaning& /*e*/) { return gitree::Ret(Nat(0)); });
  language.properties = {theorems::agreement()};
  return language;
}

/// The status, and then all that it printed.
std::string transcript(const std::function<void()>& effect, std::vector<std::string> words,
                       const std::string& input) {
  const Scratch scratch;
  write_file(scratch.path() + "/in", input);
  const Child::Ending ending =
      Child([&] {
        if (std::freopen((scratch.path() + "/in").c_str(), "r", stdin) == nullptr ||
            std::freopen((scratch.path() + "/out").c_str(), "w", stdout) == nullptr)
          return std::string();
        dup2(STDOUT_FILENO, STDERR_FILENO);
        std::signal(SIGABRT, SIG_DFL);
        sigset_t alarm;
        sigemptyset(&alarm);
        sigaddset(&alarm, SIGALRM);
        sigprocmask(SIG_BLOCK, &alarm, nullptr);
        words.insert(words.begin(), "lockstep");
        std::vector<char*> argv;
        argv.reserve(words.size());
        for (std::string& word : words) argv.push_back(word.data());
        _exit(run_command_line(static_cast<int>(argv.size()), argv.data(), {with_rule(effect)}));
      }).wait();
  return ending.failure.explanation + "\n" + read_file(scratch.path() + "/out");
}

void crash_now() { std::abort(); }

void expect_parts(const std::string& text, std::initializer_list<const char*> parts) {
  for (const char* part : parts)
    EXPECT_NE(text.find(part), std::string::npos) << part << " is not in\n" << text;
}

TEST(Crashes, RunAndExploreNameTheOperator) {
  for (const char* command : {"run", "explore"}) {
    expect_parts(transcript(crash_now, {command, "-", "--lang", "crashing"}, "1 + boom"),
                 {"status 1", "lockstep: error: an abort in a rule of crashing/boom\n"});
  }
}

TEST(Crashes, ServeNamesTheOperatorAndGoesOn) {
  const std::string requests = R"({"id":1,"lang":"crashing","source":"boom"}
{"id":"b","lang":"crashing","source":"1 + boom"}
{"id":3,"lang":"crashing","source":"1 + 2"})";
  expect_parts(transcript(crash_now, {"serve"}, requests),
               {"status 0", R"({"id":1,"outcome":"rejected")", R"({"id":"b","outcome":"rejected")",
                "in a rule of crashing/boom", R"({"id":3,"outcome":"value","value":"3")"});
}

TEST(Crashes, CheckNamesTheOperator) {
  expect_parts(transcript(crash_now, {"check", "crashing", "--seed", "1"}, ""),
               {"status 1", "program (1 node)", "in a rule of crashing/boom"});
}

TEST(Hangs, AreFoundThoughTheAlarmCameBlocked) {
  expect_parts(transcript(
                   [] {
                     for (;;) pause();
                   },
                   {"check", "crashing", "--timeout", "50ms", "--seed", "1"}, ""),
               {"status 1", "the check hangs"});
}

TEST(Hangs, ASlowRuleIsNone) {
  const auto dawdle = [] {
    for (const Stopwatch clock; clock.elapsed().count() < 0.3;) pause();
  };
  expect_parts(transcript(dawdle, {"check", "crashing", "--timeout", "50ms", "--exhaustive", "1"}, ""),
               {"status 0", "1 passed"});
}

std::optional<std::size_t> quota_with(const std::map<std::string, std::string>& files) {
  const Scratch root;
  for (const auto& [name, text] : files) {
    const std::filesystem::path path = root.path() + name;
    std::filesystem::create_directories(path.parent_path());
    std::ofstream(path) << text;
  }
  return cpu_quota(root.path());
}

TEST(Cores, TheTightestQuotaCountsInEitherVersionOfCgroups) {
  EXPECT_EQ(quota_with({{"/proc/self/cgroup", "0::/a/b\n"},
                        {"/sys/fs/cgroup/cpu.max", "800000 100000\n"},
                        {"/sys/fs/cgroup/a/cpu.max", "250000 100000\n"},
                        {"/sys/fs/cgroup/a/b/cpu.max", "max 100000\n"}}),
            3U);
  EXPECT_EQ(quota_with({{"/proc/self/cgroup", "3:cpuset:/\n2:cpu,cpuacct:/docker/1\n"},
                        {"/sys/fs/cgroup/cpu/cpu.cfs_quota_us", "50000\n"},
                        {"/sys/fs/cgroup/cpu/cpu.cfs_period_us", "100000\n"}}),
            1U);
  EXPECT_EQ(quota_with({{"/proc/self/cgroup", "0::/\n"}, {"/sys/fs/cgroup/cpu.max", "max 100000\n"}}),
            std::nullopt);
}

}  // namespace
}  // namespace lockstep::cli
