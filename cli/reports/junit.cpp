#include "lockstep/cli/reports/junit.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "lockstep/support/markup.hpp"
#include "lockstep/support/text.hpp"

namespace lockstep::cli {

std::string to_junit(std::string_view suite, const std::vector<TestCase>& cases) {
  std::string body;
  double seconds = 0;
  for (const TestCase& each : cases) {
    seconds += each.seconds;
    body += fmt::format(R"(    <testcase classname="{}" name="{}" time="{:.3f}">)", escaped(each.group),
                        escaped(each.name), each.seconds);
    if (each.status != Result::Status::passed) {
      constexpr std::array elements{"", "failure", "error", "skipped"};
      const std::string_view message = each.message.empty() ? to_string(each.status) : each.message;
      body += fmt::format(R"(<{0} message="{1}">{2}</{0}>)", elements.at(static_cast<std::size_t>(each.status)),
                          escaped(message.substr(0, message.find('\n'))),
                          escaped(each.detail.empty() ? message : std::string_view(each.detail)));
    }
    body += "</testcase>\n";
  }
  const auto count = [&](Result::Status status) {
    return std::ranges::count(cases, status, &TestCase::status);
  };
  const std::string totals =
      fmt::format(R"(name="{}" tests="{}" failures="{}" errors="{}" time="{:.3f}")", escaped(suite),
                  cases.size(), count(Result::Status::failed), count(Result::Status::inconclusive), seconds);
  // The schema of Jenkins's xUnit allows `skipped` only on the inner element.
  return fmt::format(
      "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<testsuites {0}>\n  <testsuite {0} skipped=\"{1}\">\n{2}  "
      "</testsuite>\n</testsuites>\n",
      totals, count(Result::Status::skipped), body);
}

}  // namespace lockstep::cli
