// Inference by rules that are not plain.
#include <gtest/gtest.h>

#include "lockstep/definitions/definition.hpp"
#include "lockstep/syntax/notation/printer.hpp"
#include "lockstep/syntax/notation/source.hpp"

namespace lockstep {
namespace {

Language shipped_language(const char* name) { return definitions::language_of(*definitions::shipped(name)); }
Language written_language(const std::string& text) {
  return definitions::language_of(definitions::read_text("test.lang", text));
}

/// The type, or the error.
std::string typing_of(const Language& language, const std::string& source) {
  try {
    return print(read_program(language.signature, source).type);
  } catch (const Rejection& rejection) {
    return rejection.what();
  }
}

void expect_refused(const Language& language, const std::string& source, const std::string& words) {
  const std::string typing = typing_of(language, source);
  EXPECT_NE(typing.find(words), std::string::npos) << source << " gives " << typing;
}

TEST(Generalisation, IsForValuesAndForWhatNothingElseMentions) {
  const Language ml = shipped_language("ml");
  EXPECT_EQ(typing_of(ml, "let id x = x in (id 1, id nil)"), "nat * list a");
  EXPECT_EQ(
      typing_of(
          ml,
          "let rec len l = match l with nil -> 0 | _ :: t -> 1 + len t in len (1 :: nil) + len (nil :: nil)"),
      "nat");
  expect_refused(ml, "let r = ref nil in r := 1 :: nil; r := nil :: nil", "type mismatch");
  expect_refused(ml, "fun y -> let f = fun _ -> y in (f 0 + 1, fst (f 0))", "type mismatch");
  expect_refused(ml, "fun x -> let y = x in y y", "no type contains itself");
}

TEST(TypesThatBind, AreInstantiatedOpenedAndUnfolded) {
  const Language f = shipped_language("systemf");
  EXPECT_EQ(typing_of(f, "(fun [X] -> fun (x : X) -> x) [nat -> nat]"), "(nat -> nat) -> nat -> nat");
  EXPECT_EQ(typing_of(f, "fun [Y] -> (fun [X] -> fun [Y] -> fun (x : X) -> fun (y : Y) -> x) [Y]"),
            "forall Y. forall Y1. Y -> Y1 -> Y");
  EXPECT_EQ(
      typing_of(
          f, "unpack [X] p = pack[nat, exists Y. Y * (Y -> nat)] (1, fun (n : nat) -> n) in (snd p) (fst p)"),
      "nat");
  EXPECT_EQ(typing_of(f, "fun (s : mu S. nat -> S) -> unfold s"),
            "(mu S. nat -> S) -> nat -> (mu X. nat -> X)");
  expect_refused(f, "unpack [X] x = pack[nat, exists Y. Y] 0 in x",
                 "in the rule `unpack`, the premise `X not in b` fails");
  expect_refused(f, "unpack [X] x = pack[nat, exists Y. Y] 0 in x + 1",
                 "this has type X, but nat is expected (rule `add`, premise `e1 : nat`)");
  expect_refused(f, "fun (x : Z) -> x", "unbound type variable `Z`");
}

TEST(Subtyping, FollowsBoundsAndVariance) {
  const Language fsub = shipped_language("fsub");
  EXPECT_EQ(typing_of(fsub, "(fun (f : nat -> top) -> f 1) (fun (x : top) -> 0)"), "top");
  EXPECT_EQ(typing_of(fsub, "(fun [X <: nat * top] -> fun (p : X) -> fst p + 1) [nat * nat]"),
            "nat * nat -> nat");
  expect_refused(fsub, "(fun (f : top -> nat) -> 0) (fun (x : nat) -> x)",
                 "the premise `d <: a` fails for nat -> nat and top -> nat");
  expect_refused(fsub, "(fun (r : ref top) -> 0) (ref[nat] 0)", "`d <: a` fails");
  expect_refused(fsub, "(fun [X <: nat] -> 0) [top]", "`d <: a` fails");
}

TEST(Subtyping, IsInferredWithEffects) {
  const Language exc = shipped_language("exc");
  EXPECT_EQ(
      typing_of(exc, "let id = fun x -> x in try (if 1 then id else fun x -> raise A x) 0 catch A y -> id y"),
      "nat");
  expect_refused(exc, "try raise A 1 catch B f -> 0", "type mismatch");
  expect_refused(exc, "fun x -> x x", "no type is found");
}

constexpr const char* numbers_and_texts = R"(
language two
syntax
  a, b ::= int | real | a -> b
  e ::= x | n | half | round e | e + e | fun x -> e | e e
  v ::= n | half | fun x -> e
  K ::= []
typing
  var    x : a in scope ==> x : a
  int    n : int
  half   half : real
  round  e : real ==> round e : int
  lam    x : a |- e : b ==> fun x -> e : a -> b
  app    e1 : a -> b and e2 : a ==> e1 e2 : b
  add    e1 : int and e2 : int ==> e1 + e2 : int
  fadd   e1 : real and e2 : real ==> e1 + e2 : real
reduction
  round  round v --> 0
)";

TEST(SeveralRules, AreChosenByWhatComesLater) {
  const Language two = written_language(numbers_and_texts);
  EXPECT_EQ(typing_of(two, "(fun x -> x + x) 1"), "int");
  EXPECT_EQ(typing_of(two, "(fun x -> (x + x) + (x + x)) half"), "real");
  expect_refused(two, "1 + half", "type mismatch");
}

TEST(Subsumption, AppliesToEveryTerm) {
  const Language two = written_language(std::string(numbers_and_texts) + R"(
typing
  sub      e : a and a <: b ==> e : b
  s-refl   a <: a
  s-int    int <: real
)");
  EXPECT_EQ(typing_of(two, "round (1 + half)"), "int");
  EXPECT_EQ(typing_of(two, "round 1"), "int");
  expect_refused(two, "round (fun x -> x)", "type mismatch");
}

TEST(Helpers, MeetALimitWhereTheyDoNotEnd) {
  const Language endless = written_language(std::string(numbers_and_texts) + R"(
syntax
  e += grow e
helpers
  larger(a) = larger(a -> a)
typing
  grow  e : a ==> grow e : larger(a)
)");
  expect_refused(endless, "grow 1", "exceed");
}

TEST(Derivations, HaveALineForEachUseOfARule) {
  const Language ml = shipped_language("ml");
  std::string text;
  for (const Derived& line :
       derivation_of(ml.signature, read_program(ml.signature, "let f = fun x -> x in f 1").term)) {
    text += std::string(line.depth, ' ') + line.rule + ": " + line.judgment + "\n";
  }
  EXPECT_EQ(text,
            "let: let f = fun x -> x in f 1 : nat\n"
            " rec: fun x -> x : a -> a\n"
            "  var: x : a ⊢ x : a\n"
            " app: f : a -> a ⊢ f 1 : nat\n"
            "  var: f : nat -> nat\n"
            "  nat: 1 : nat\n");
}

}  // namespace
}  // namespace lockstep
