// Which mutants are made, and what the search makes of them.
#include <gtest/gtest.h>

#include <set>

#include "lockstep/definitions/definition.hpp"
#include "lockstep/definitions/mutants/cover.hpp"
#include "lockstep/definitions/mutants/witness.hpp"

namespace lockstep::definitions {
namespace {

constexpr std::string_view tally_text = R"(language tally
syntax
  a ::= nat | bool
  e ::= n | yes | output e | e + e | if e then e else e
  v ::= n | yes
  K ::= [] | output K | K + e | v + K | if K then e else e
typing
  nat                                          n : nat
  yes                                          yes : bool
  add      e1 : nat  and  e2 : nat        ==>  e1 + e2 : nat
  output   e : nat                        ==>  output e : nat
  if       e : bool and e1 : a and e2 : a ==>  if e then e1 else e2 : a
reduction
  add      n1 + n2                  -->  {n1 + n2}
  if       if yes then e1 else e2   -->  e1
  output   output n                 -->  0   1 tick, event output n
)";

struct Mutated {
  Document document;
  Language original = language_of(document);
  std::vector<Mutant> mutants = mutants_of(document, original);

  explicit Mutated(Document text) : document(std::move(text)) {}
  Mutated() : Mutated(read_text("tally.lang", tally_text)) {}

  /// The mutant whose change ends so, or null.
  const Mutant* find(std::string_view ending) const {
    const auto found =
        std::ranges::find_if(mutants, [&](const Mutant& each) { return each.change().ends_with(ending); });
    return found == mutants.end() ? nullptr : &*found;
  }
  bool has(std::string_view ending) const { return find(ending) != nullptr && load(document, *find(ending)); }

  Notice notice(std::string_view ending, const Watch& watch = {}) const {
    if (!has(ending)) throw std::logic_error("no such mutant: " + std::string(ending));
    Pool pool(original, 1);
    return find_witness(pool, *find(ending), load(document, *find(ending)).value(), 300, watch);
  }
};

std::string text_of_witness(const Notice& notice) { return notice.witness.value().program.value().text; }

TEST(Mutants, EachKindOfChangeIsMadeInInheritedLinesToo) {
  const Mutated refs(shipped("refs").value());
  for (const char* ending :
       {"remove K ::= !K", "remove v ::= l", "K ::= K := e | v := K", "store  e1 : ref a ==> e1 := e2 : nat",
        "load  e : a ==> !e : a", "sub  n1 - n2 --> {n2 - n1}", "add  n1 + n2 --> {n1 * n2}",
        "if-true  if n then e1 else e2 --> e1", "store  l := v --> 0  1 tick, event write l",
        "store  l := v --> 0  1 tick, H(l) := v", "load  !l --> H(l)  2 ticks, event read l",
        "[[e1 + e2]] = NATOP(+, [[e2]], [[e1]])", "get_ret([[e1]], \\l. Ret 0)", "WRITE(l, v); Ret 1)"})
    EXPECT_TRUE(refs.has(ending)) << ending;
}

TEST(Mutants, HelpersAndReifiersAreMutated) {
  const Mutated exc(shipped("exc").value());
  for (const char* ending :
       {"with(A, {p, q}) = {no, q}", "remove yes-implies  implies(yes, yes)", "register(E, h, α) κ, S => α, S"})
    EXPECT_TRUE(exc.has(ending)) << ending;
}

TEST(Mutants, NoneIsPlainlyEquivalent) {
  const Mutated tally;
  EXPECT_FALSE(tally.has("{n2 + n1}"));
  EXPECT_FALSE(tally.has("==> e2 + e1 : nat"));
  std::set<std::string> changes;
  for (const Mutant& mutant : tally.mutants) {
    EXPECT_NE(mutant.kind, "change-tick") << "there is no second engine to count ticks";
    EXPECT_NE(mutant.before, mutant.after);
    EXPECT_TRUE(changes.insert(mutant.change()).second) << mutant.change();
  }
  const Mutated afflang(shipped("afflang").value());
  EXPECT_EQ(std::ranges::count(afflang.mutants, "change-tick", &Mutant::kind), 0);
}

TEST(Mutants, APatchKeepsTheOtherCasesWithItsLeftSide) {
  const Mutated two(read_text("two.lang",
                              "language two extends iolang\ndenotation\n  [[n]] = pick(n)\n"
                              "  pick(n) = Ret 0  when n == 0\n  pick(n) = Ret n\n"));
  ASSERT_TRUE(two.has("pick(n) = Ret 1 when n == 0"));
  EXPECT_EQ(two.find("pick(n) = Ret 1 when n == 0")->patch,
            "denotation  pick(n) = Ret 1 when n == 0\ndenotation  pick(n) = Ret n\n");
}

TEST(Mutants, EveryShippedLanguageHasSixtyThatLoad) {
  for (const std::string& name : shipped_names()) {
    const Mutated language(shipped(name).value());
    int loaded = 0;
    for (const Mutant& mutant : language.mutants)
      loaded += loaded < 60 && load(language.document, mutant) ? 1 : 0;
    EXPECT_EQ(loaded, 60) << name;
  }
}

TEST(Witnesses, AFailingClaimCatches) {
  const Notice notice = Mutated().notice("remove K ::= output K");
  EXPECT_EQ(notice.status, Notice::Status::caught);
  EXPECT_EQ(notice.claim, "progress");
  EXPECT_EQ(text_of_witness(notice), "output (output 0)");
}

TEST(Witnesses, AnotherResultIsAChange) {
  const Notice notice = Mutated().notice("output n --> 1  1 tick, event output n");
  EXPECT_EQ(notice.status, Notice::Status::changed);
  EXPECT_EQ(notice.witness.value().description, "the original has `value 0` where the mutant has `value 1`");
  EXPECT_EQ(text_of_witness(notice), "output 0");
}

TEST(Witnesses, ProgramsThatOnlyOneOfTheTwoAcceptsAreChanges) {
  const Mutated tally;
  for (const char* ending : {"e : bool and e1 : nat and e2 : nat ==> if e then e1 else e2 : nat",
                             "e : bool and e1 : a and e2 : a0 ==> if e then e1 else e2 : a"}) {
    const Notice notice = tally.notice(ending);
    EXPECT_EQ(notice.status, Notice::Status::changed) << ending;
    EXPECT_EQ(notice.witness.value().kind, differences::acceptance) << ending;
  }
}

TEST(Witnesses, AnEquivalentMutantSurvives) {
  const Mutated tally;
  const Mutant same{Section::reduction, "", "", "", "", "reduction  add  n1 + n2 --> {n2 + n1}\n", true, true};
  Pool pool(tally.original, 1);
  EXPECT_EQ(find_witness(pool, same, load(tally.document, same).value(), 300).status, Notice::Status::survived);
}

TEST(Witnesses, AStepThatCrashedBeforeIsTheWitness) {
  const Verdict crash = Verdict::failure("it crashes", "crash");
  int steps = 0;
  Watch watch;
  watch.step = [&] { return ++steps == 2 ? &crash : nullptr; };
  const Notice notice = Mutated().notice("remove K ::= output K", watch);
  EXPECT_EQ(notice.status, Notice::Status::caught);
  EXPECT_EQ(notice.witness.value().kind, "crash");
  EXPECT_EQ(steps, 2);
}

TEST(Cover, NoCaseCanBeSpared) {
  // The first is the best bargain, and the other two then make it needless.
  const std::vector<Candidate> candidates{{1, {0, 1}}, {3, {0, 2}}, {3, {1, 3}}, {9, {3}}, {1, {}}};
  EXPECT_EQ(cover(candidates), (std::vector<std::size_t>{1, 2}));
  EXPECT_TRUE(cover({}).empty());
}

}  // namespace
}  // namespace lockstep::definitions
