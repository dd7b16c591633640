// The numbered cases of a property.
// Case i depends only on the plan, the property, i, and the bugs known by then.
#pragma once

#include "lockstep/generators/exhaustive/enumerator.hpp"
#include "lockstep/generators/random/names.hpp"
#include "lockstep/properties/runner/bugs.hpp"
#include "lockstep/properties/runner/catalogue.hpp"
#include "lockstep/properties/runner/restriction.hpp"

namespace lockstep {

class Focus;
class Learner;

struct Plan {
  std::uint64_t seed = 0;
  int size = Generator::default_size;
  std::size_t exhaustive = 0;  // if not 0, the cases are all programs up to this size, and no random ones
  Restriction restriction{};
  /// The cases are for someone else's engine. That may be slow, and it sees names and holds numbers in words.
  bool outside = false;
  bool keep_going = false;  // after a failure
  bool is_sized = false;    // or else programs of statements are larger, as they need to be to do as much
};

/// The smallest programs come first, as many whole sizes as make at most a hundred, and then random ones. For
/// an outside engine, which may have time for only a few cases, the smallest are every tenth. A longer run goes
/// on in *stretches*: one of the next smallest programs, and then those of a `Learner` and random ones in turn.
class Cases {
 public:
  Cases(const Subject& subject, const Plan& plan);

  struct Case {
    Program program;
    bool enumerated;      // then it is to be tried on each of the enumerator's tapes
    bool wasted = false;  // no program within the restriction was found, and this one is not to be run
  };
  /// Nothing past the last one. Quickest when the indices ascend.
  std::optional<Case> at(std::uint64_t index, const KnownBugs& known = {});
  /// Those of the forms for which a search finds no program, whatever the property and the restriction are.
  std::vector<const Row*> absent(std::vector<const Row*> forms) const;
  const Population& population() const { return generator_.population(); }
  /// Internal: if case `index` is made from the ones before it, the end of their stretch. Otherwise, the first
  /// later case that starts such a stretch. `is_linked` says which.
  struct Boundary {
    std::uint64_t index;
    bool is_linked;
  };
  Boundary boundary_after(std::uint64_t index) const;

 private:
  std::optional<Program> focused(Random random, int size, std::uint64_t index) const;
  Program draw(Random random, int size, std::uint64_t index) const;
  Case random_case(std::uint64_t index, const KnownBugs& known) const;
  bool enumerate(Enumerator& enumerator) const;
  Program disguised(Program program, Random& random) const;
  std::optional<Case> linked_case(std::uint64_t index);

  std::string name_;
  const Language* language_;
  Plan plan_;
  Generator generator_;
  Property::Draw own_draw_;                            // in its place, if the property has one
  std::function<bool(const Program&)> meets_premise_;  // likewise
  bool has_instances_;
  Names names_;
  std::shared_ptr<const Focus> focus_;
  bool learns_;
  std::shared_ptr<Learner> learner_;
  std::uint64_t linked_ = 0;  // the next case of the learner, or of the enumerator in a stretch
  std::vector<Program> smallest_;
  std::optional<Enumerator> enumerator_;
  std::uint64_t enumerated_ = 0;
};

}  // namespace lockstep
