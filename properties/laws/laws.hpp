// Properties of the tree library itself, whose cases are trees and states rather than programs.
#pragma once

#include "lockstep/properties/logic/logic.hpp"

namespace lockstep {

/// The library as the laws see it, so that a fault can replace one part. It starts as the real one.
struct Model {
  using Tree = gitree::Tree;
  using Unary = std::function<Tree(const Tree&)>;
  using Binary = std::function<Tree(const Tree&, const Tree&)>;
  using Arithmetic = Nat (*)(const Nat&, const Nat&);

  Model();
  /// Every combinator by its equations in the paper, which rebuild a tree at each tick.
  static Model literal();

  Unary tick;
  std::function<Tree(const Tree&, const Unary&)> get_val;
  std::function<Tree(const Tree&, const Unary&)> get_fun;
  std::function<Tree(const Tree&, const std::function<Tree(const Nat&)>&)> get_nat;
  std::function<Tree(const Tree&, const std::function<Tree(gitree::Location)>&)> get_location;
  Binary app_lazy;
  Binary app;
  std::function<Tree(const Tree&, const Tree&, const Tree&)> branch;
  std::function<Tree(Arithmetic, const Tree&, const Tree&)> natop;
  Binary seq;
  Binary loop;
  Binary pair;
  Unary first;
  Unary second;
  std::function<Tree(const Binary&)> rec;
  std::function<Tree(const Nat&)> fact;
  std::function<Tree()> iter;
  std::function<logic::Assertion(const Tree&, const logic::Postcondition&, const logic::Stuckness&)> wp;
  gitree::Reifiers io;
  gitree::Reifiers store;
  Arithmetic product = [](const Nat& m, const Nat& n) { return m * n; };
  bool (*less)(const Nat&, const Nat&) = [](const Nat& m, const Nat& n) { return m < n; };
  std::string (*decimal)(const Nat&) = [](const Nat& n) { return n.to_string(); };
};

struct Law {
  std::string name;  // with its group
  std::string statement;
  std::function<Verdict(const Model&, Choices&)> check;
};

/// gitree/*: sections 3, 4 and 8 of the paper.
std::vector<Law> tree_laws();
std::vector<Law> reduction_laws();
/// gitree/nat-*: the naturals, which the engines share.
std::vector<Law> nat_laws();
/// logic/*: section 6.
std::vector<Law> logic_laws();

}  // namespace lockstep
