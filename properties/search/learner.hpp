// A search that learns: it keeps the programs that had a new sight, and makes the next ones from those.
//
// It knows nothing of a fault, and of the property at most its premise. Its programs depend only on the
// language and the seed.
#pragma once

#include <unordered_map>

#include "lockstep/generators/random/generator.hpp"
#include "lockstep/properties/search/sights.hpp"

namespace lockstep {

class Learner {
 public:
  /// For a property that is about only some programs, as an equation is.
  struct Premise {
    Property::Draw draw;
    std::function<bool(const Program&)> is_met;
  };

  /// Both must outlive it. No program is much larger than that `size`.
  Learner(const Language& language, const Generator& generator, Random random, int size, Premise premise = {});

  /// Nothing if a few attempts give none.
  std::optional<Survey> next();

 private:
  /// The smallest program with one sight.
  struct Kept {
    std::shared_ptr<const Program> program;
    std::uint64_t weight = 0;
    std::uint32_t picks = 0;
    std::uint32_t hits = 0;
  };
  /// The ranks of sights, and then the *leads*: those of programs whose states lose their type.
  static constexpr std::size_t shelves = 4;
  static constexpr std::size_t leads = 3;

  Program candidate();
  const Program& pick();
  void keep(const Survey& survey);
  /// Whether it has a clash that is new.
  bool is_new(const Survey& survey) const;

  const Language* language_;
  const Generator* generator_;
  Random random_;
  int size_;
  Premise premise_;
  bool has_leads_;  // whether its states have types
  bool follows_lead_ = false;
  std::array<std::vector<Kept>, shelves> kept_;
  std::unordered_map<std::uint64_t, std::size_t> places_;  // by sight, on its shelf
};

}  // namespace lockstep
