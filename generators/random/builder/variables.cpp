#include "lockstep/generators/random/builder/variables.hpp"

namespace lockstep {
namespace {

/// A name that no other variable in scope has.
Name unique_name(std::size_t level) {
  static std::vector<Name> names;
  constexpr std::string_view letters = "abcdkmpqrstuvw";
  for (std::size_t next = names.size(); next <= level; ++next) {
    names.emplace_back(letters[next % letters.size()] +
                       (next < letters.size() ? "" : std::to_string(next / letters.size())));
  }
  return names[level];
}

}  // namespace

void Variables::push(Entry entry, bool is_function, Random& random) {
  static const std::array values{Name("x"), Name("y"), Name("z"), Name("n")};
  static const std::array functions{Name("f"), Name("g"), Name("h"), Name("x")};
  entry.serial = ++serials_;
  if (entry.type == Unifier::none) {
    entry.must_use = entry.may_use = 0;
  } else {
    entry.name = random.pick(is_function ? functions : values);
  }
  if (entries_.capacity() == 0) entries_.reserve(4);
  entries_.push_back(std::move(entry));
  ++depth_;
}

Name Variables::pop(Random& random) {
  const Entry& entry = entries_.back();
  // A binder that nothing refers to is mostly `_`, as a person would write it.
  const Name name = entry.used || entry.name.is_blank() || random.percent(40) ? entry.name : Name();
  entries_.pop_back();
  --depth_;
  return name;
}

Vector<std::uint32_t> Variables::used_since(std::size_t mark) const {
  Vector<std::uint32_t> indices;
  for (const auto& [level, serial] : std::span(trail_).subspan(mark)) {
    if (level < depth() && entries_[level].serial == serial) indices.push_back(depth() - 1 - level);
  }
  return indices;
}

void Variables::take_back(std::size_t mark) {
  for (const std::uint32_t index : used_since(mark)) {
    ++at(index).must_use;
    at(index).may_use += at(index).may_use < INT32_MAX ? 1 : 0;
  }
  trail_.resize(mark);
}

void Variables::note_use(std::uint32_t index) {
  Entry& entry = at(index);
  entry.used = true;
  --entry.must_use;
  --entry.may_use;
  if (counts_uses) trail_.emplace_back(depth() - 1 - index, entry.serial);
  for (std::uint32_t inner = 0; inner < index; ++inner) {
    if (at(inner).name == entry.name) at(inner).name = unique_name(depth() - 1 - inner);
  }
}

}  // namespace lockstep
