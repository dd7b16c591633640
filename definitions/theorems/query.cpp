#include <fmt/format.h>

#include "lockstep/definitions/definition.hpp"
#include "lockstep/definitions/relations/reader.hpp"
#include "lockstep/definitions/relations/search.hpp"
#include "lockstep/definitions/theorems/assignments.hpp"
#include "lockstep/definitions/theorems/theorems.hpp"
#include "lockstep/definitions/tree/premises.hpp"

namespace lockstep::definitions {

Query::Ending Query::solve(const Document& document, const std::function<bool(const Result&)>& found) const {
  const Language language = language_of_patched(document);
  const auto system = Relations::of(std::make_shared<const Dialect>(document));
  const Phrase phrase = system->dialect->phrase(Span::of("<query>", text));
  if (phrase.empty()) throw std::invalid_argument("a judgment is needed, such as `1 + 2 : a`");
  GoalReader reader(*system, GoalReader::Use::theorem);
  reader.schema().is_concrete = true;
  std::vector<Goal> goals;
  for (const tree::Premise& premise : tree::premises_of(*system->dialect, Section::theorems, phrase))
    reader.add(premise, goals);
  const Unknowns unknowns = reader.finished();
  if (!reader.drawn.types.empty())
    phrase.fail(fmt::format("`{}` is a metavariable, but this is an input, which must be given",
                            unknowns.type_names[*reader.drawn.types.begin()]));

  std::set<std::vector<std::pair<std::string, std::string>>> seen;
  Ending ending;
  const auto search_once = [&](bool explains) {
    Search search(*system, &language.machine, steps_for(budget.fuel), input);
    search.explains = explains;
    Instance instance(*system->dialect->signature, unknowns, &search);
    take_literally(reader.drawn, instance);
    Solutions solutions(search, goals, instance);
    while (solutions.next()) {
      const Vector<Event> events = search.events_of(solutions.world());
      const Result result{outputs_of(instance, reader.drawn, limits::mebibyte),
                          {events.begin(), events.end()},
                          search.derivation(solutions.proofs(), 100'000)};
      auto key = result.outputs;
      for (const Event& event : events) key.emplace_back(event.to_string(), "");
      const bool is_whole = result.outputs.empty() && events.empty();
      if ((seen.insert(std::move(key)).second && !found(result)) || is_whole)
        return Outcome::of(errors::runtime);
    }
    ending.furthest = search.furthest.reason;
    return search.is_cut()
               ? Outcome{Outcome::Kind::limit,
                         fmt::format("the search exceeds the limit of {} steps", steps_for(budget.fuel))}
               : Outcome::of(errors::runtime);
  };
  const Outcome outcome = within(budget, [&] { return search_once(with_derivations); });
  if (outcome.kind == Outcome::Kind::limit) ending.cut = outcome.text;
  if (seen.empty() && ending.cut.empty() && !with_derivations)
    within(budget, [&] { return search_once(true); });
  return ending;
}

}  // namespace lockstep::definitions
