#include "lockstep/generators/random/variables.hpp"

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

void Variables::push(const Assumption& assumption, Random& random) {
  static const std::array values{Name("x"), Name("y"), Name("z"), Name("n")};
  static const std::array functions{Name("f"), Name("g"), Name("h"), Name("x")};
  Entry entry{assumption, Name(), ++serials_, false};
  if (!entry.type) {
    entry.owed = entry.most = 0;
  } else {
    const bool callable = entry.use != nullptr || entry.type.former()->form == TypeFormer::Form::arrow;
    entry.name = random.pick(callable ? functions : values);
  }
  entries_.push_back(std::move(entry));
}

Name Variables::pop(Random& random) {
  const Entry& entry = entries_.back();
  // A binder that nothing refers to is mostly `_`, as a person would write it.
  const Name name = entry.used || entry.name.is_blank() || random.percent(40) ? entry.name : Name();
  entries_.pop_back();
  return name;
}

void Variables::note_use(std::uint32_t index) {
  Entry& entry = at(index);
  entry.used = true;
  --entry.owed;
  --entry.most;
  for (std::uint32_t inner = 0; inner < index; ++inner) {
    if (at(inner).name == entry.name) at(inner).name = unique_name(depth() - 1 - inner);
  }
}

Variables::Debt Variables::owed_by(const Goal& goal) const {
  Debt debt;
  for (std::uint32_t level = goal.duty; level < depth(); ++level) {
    const Entry& entry = entries_[level];
    if (entry.owed <= 0 || !entry.available()) continue;
    if (debt.uses == 0 || entry.type != goal.type) debt.index = depth() - 1 - level;
    debt.uses += entry.owed;
  }
  return debt;
}

}  // namespace lockstep
