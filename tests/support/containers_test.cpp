// `Stack` and `Slots` against vectors and plain variables, with every earlier version kept.
#include "lockstep/support/containers.hpp"

#include <gtest/gtest.h>
#include <rapidcheck/gtest.h>

namespace lockstep {
namespace {

RC_GTEST_PROP(Stack, FindsWhatAVectorDoesInEveryVersion, (const std::vector<std::uint8_t>& pushes)) {
  std::vector<std::pair<Stack<int>, std::vector<int>>> versions(1);
  for (const std::uint8_t choice : pushes) {
    // Mostly onto the newest version, so that stacks grow deep enough to have far links.
    auto [stack, model] = choice % 8 == 0 ? versions[choice % versions.size()] : versions.back();
    const int value = static_cast<int>(versions.size());
    model.insert(model.begin(), value);
    versions.emplace_back(stack.push(value), model);
  }
  for (const auto& [stack, model] : versions) {
    const auto size = static_cast<std::uint32_t>(model.size());
    for (std::uint32_t i = 0; i < size; ++i) RC_ASSERT(*stack.find(i) == model[i]);
    RC_ASSERT_FALSE(stack.find(size) != nullptr || stack.find(size + 1) != nullptr);
    RC_ASSERT(stack.parts() == model);
  }
}

TEST(Stack, IsSearchedAndFreedAtAnyDepth) {
  const std::ptrdiff_t before = detail::pool.available;
  {
    Stack<int> stack;
    for (int i = 0; i < 1'000'000; ++i) stack = std::move(stack).push(i);
    EXPECT_EQ(*stack.find(999'999), 0);
  }
  EXPECT_EQ(detail::pool.available, before);
}

RC_GTEST_PROP(Slots, KeepCopiesApart, (const std::vector<std::uint8_t>& actions)) {
  struct Version {
    Slots slots;
    int number = 0;
    std::string text;
  };
  std::vector<Version> versions(1);
  for (const std::uint8_t action : actions) {
    Version& version = versions[(action / 3U) % versions.size()];
    if (action % 3 == 0) {
      version.slots.get<int>() += action;
      version.number += action;
    } else if (action % 3 == 1) {
      version.slots.get<std::string>() += 'x';
      version.text += 'x';
    } else {
      Version copy = version;
      versions.push_back(std::move(copy));
    }
  }
  for (const Version& version : versions) {
    RC_ASSERT(version.slots.read<int>() == version.number);
    RC_ASSERT(version.slots.read<std::string>() == version.text);
  }
}

}  // namespace
}  // namespace lockstep
