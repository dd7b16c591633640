#include "lockstep/definitions/mutants/changes.hpp"

#include <fmt/format.h>

#include <set>

#include "lockstep/definitions/mutants/witness.hpp"
#include "lockstep/generators/shrinking/shrinker.hpp"
#include "lockstep/properties/search/focus.hpp"
#include "lockstep/properties/theorems/comparison.hpp"

namespace lockstep::definitions {
namespace {

using List = std::vector<Counterexample> Differences::*;

class Differ {
 public:
  Differ(const Language& before, const Language& after, const std::function<bool()>& stop)
      : before_(before), after_(after), stop_(stop) {}

  void examine(const Language& home, const Program& program) {
    constexpr std::size_t most_shrunk = 6;  // of each kind
    const auto [list, verdict] = compared(program);
    if (list == nullptr || (std::ranges::count(shrunk_, list) >= std::ptrdiff_t{most_shrunk} &&
                            program.term.size() >= smallest(list)))
      return;
    shrunk_.push_back(list);
    const Shrinking shrinking{
        .judge =
            [&, kind = list](const Program& candidate) { return Judgement{compared(candidate).first == kind}; },
        .budget = 3'000,
        .interrupted = stop_};
    const Program small = shrink(Generator({&home.signature}, home.idioms), program, shrinking);
    Verdict own = compared(small).second;
    own.sides.left_title = "old";
    own.sides.right_title = "new";
    Counterexample found{.description = mismatch(own.sides).explanation,
                         .program = Counterexample::Source::of(home, small, false),
                         .sides = own.sides};
    found.program->language = after_.name();
    found.program->original_size = program.term.size();
    // Programs with the same forms mostly show the same thing.
    const auto is_like = [&](const Counterexample& other) {
      return letters(other.program->wire) == letters(found.program->wire);
    };
    if (std::ranges::none_of(found_.*list, is_like)) (found_.*list).push_back(std::move(found));
  }

  Differences found() && {
    constexpr std::size_t most_shown = 3;
    for (auto* list : {&found_.accepted, &found_.rejected, &found_.retyped, &found_.changed}) {
      std::ranges::stable_sort(*list, {}, [](const Counterexample& each) { return each.program->size; });
      list->resize(std::min(list->size(), most_shown));
    }
    return std::move(found_);
  }

 private:
  /// The words of a term on the wire that start its forms.
  static std::multiset<std::string> letters(const std::string& wire) {
    std::multiset<std::string> words;
    for (std::size_t at = wire.find("[\""); at != std::string::npos; at = wire.find("[\"", at + 1))
      words.insert(wire.substr(at + 2, wire.find('"', at + 2) - at - 2));
    return words;
  }

  std::size_t smallest(List list) const {
    std::size_t size = SIZE_MAX;
    for (const Counterexample& each : found_.*list) size = std::min(size, each.program->size);
    return size;
  }

  /// Null if they treat it alike.
  std::pair<List, Verdict> compared(const Program& program) const {
    Behaviour before = Behaviour::of(before_, program);
    Behaviour after = Behaviour::of(after_, program);
    // Engines that disagree are for the claims to report. Here the one that has changed speaks for its
    // language.
    const bool are_both_torn = before.kind == Behaviour::Kind::torn && after.kind == before.kind;
    for (const auto& [own, other, language] :
         {std::tuple(&before, &after, &before_), std::tuple(&after, &before, &after_)}) {
      if (own->kind != Behaviour::Kind::torn) continue;
      own->kind = Behaviour::Kind::ran;
      if (!are_both_torn && language->has_machine() && agree(own->trace, other->trace, Strictness::events))
        own->trace = run_machine(*language, own->program);
    }
    Verdict verdict = after.gave_up ? Verdict() : difference(before_, before, after_, after);
    if (!verdict.failed()) return {};
    if (verdict.kind == differences::acceptance)
      return {after.program.type ? &Differences::accepted : &Differences::rejected, std::move(verdict)};
    return {verdict.kind == differences::type ? &Differences::retyped : &Differences::changed,
            std::move(verdict)};
  }

  const Language& before_;
  const Language& after_;
  const std::function<bool()>& stop_;
  Differences found_;
  std::vector<List> shrunk_;
};

}  // namespace

std::vector<std::string> changed_rules(const Document& before, const Document& after,
                                       const Language& language) {
  const std::vector<std::string> known = Focus::names_in(language);
  const Generator generator({&language.signature}, language.idioms);
  std::vector<std::string> names;
  for (const Section section : {Section::typing, Section::helpers, Section::reduction}) {
    const std::vector<Line> old = before.in_force(section);
    for (const Line& line : after.in_force(section)) {
      const Phrase whole(line.span);
      const std::string name = line.name().empty() ? std::string(whole[0].text) : line.name();
      const bool is_old =
          std::ranges::any_of(old, [&](const Line& other) { return Phrase(other.span) == whole; });
      if (is_old || std::ranges::count(known, name) == 0 || std::ranges::count(names, name) > 0) continue;
      const Focus focus(language, generator, {name});
      Random random(0);
      if (std::ranges::all_of(std::array{0, 1, 2}, [&](int /*turn*/) {
            return static_cast<bool>(focus.draw(random, Generator::default_size, 0).term);
          }))
        names.push_back(name);
    }
  }
  return names;
}

Differences differences_of(const Version& before, const Version& after, std::uint64_t seed, std::uint64_t tests,
                           const std::function<bool()>& stop) {
  Differ differ(before.language, after.language, stop);
  for (const Version* own : {&after, &before}) {
    Programs programs(own->language, seed);
    const Generator generator({&own->language.signature}, own->language.idioms);
    const Focus focus(own->language, generator, own->focus);
    for (std::uint64_t index = 0; index < tests && !stop(); ++index) {
      Random random = Random::for_case(seed, "diff", index);
      const bool is_focused = !own->focus.empty() && index % 2 == 1;
      const Program program = is_focused ? focus.draw(random, Generator::default_size / 2, index / 2)
                                         : programs.at(own->focus.empty() ? index : index / 2);
      if (program.term) differ.examine(own->language, program);
    }
  }
  return std::move(differ).found();
}

}  // namespace lockstep::definitions
