#include "lockstep/semantics/denotation/denotation.hpp"

#include <algorithm>

#include "lockstep/semantics/effects/io.hpp"
#include "lockstep/syntax/runs/value_text.hpp"

namespace lockstep {
namespace {

using gitree::Tree;
using Readers = std::vector<std::pair<const TypeFormer*, Denotation::ReadBack>>;

class Reader final : public ValueReader {
 public:
  Reader(const Readers& readers, const Denotation& denotation, const gitree::State& state)
      : readers_(readers), denotation_(denotation), state_(state) {}

  void write(std::string_view text) override { text_.append(text); }

  void read(const Type& type, const Tree& tree) override {
    const Tree value = tree.is_value() ? tree : reduced(tree);
    for (auto reader = readers_.rbegin(); type && reader != readers_.rend(); ++reader) {
      if (type.is(*reader->first) && deep([&] { return reader->second(*this, type, value); })) return;
    }
    if (denotation_.read_any && deep([&] { return denotation_.read_any(*this, type, value); })) return;
    if (const auto n = value.ground<Nat>()) return write(n->to_string());
    write(value.kind() == gitree::Kind::fun ? "<fun>" : "<" + value.to_string() + ">");
  }

  const gitree::State& state() const override { return state_; }
  std::string text() && { return std::move(text_).take(); }

 private:
  [[gnu::noinline]] Tree reduced(const Tree& tree) const {
    constexpr std::uint64_t few_ticks = 100;
    gitree::Configuration aside(denotation_.reifiers, tree, state_);
    aside.run(few_ticks);
    return aside.tree();
  }

  const Readers& readers_;
  const Denotation& denotation_;
  const gitree::State& state_;
  ValueText text_;
};

}  // namespace

Denotation::Denotation() : reifiers(gitree::io::reifiers()) {
  define(context_hole, [](const Meaning& e) { return e.lookup(); });
}

void Denotation::define(const Operator& op, Clause clause) {
  clauses_.resize(std::max(clauses_.size(), op.id() + 1));
  clauses_[op.id()] = {std::move(clause), Probe("clause " + op.full_name())};
}

void Denotation::read_back(const TypeFormer& former, std::string_view shown) {
  read_back(former, [text = std::string(shown)](ValueReader& out, const Type& /*type*/, const Tree& /*value*/) {
    out.write(text);
    return true;
  });
}

bool Denotation::is_empty() const {
  // Every denotation has the clause of the hole. A language's own are mostly the last.
  for (std::size_t id = clauses_.size(); id-- > 0;) {
    if (clauses_[id].clause && id != context_hole.id()) return false;
  }
  return true;
}

void Denotation::undefined(const Operator& op) {
  throw std::invalid_argument("the denotation has no clause for " + op.full_name());
}

Outcome Denotation::outcome(const gitree::Configuration& finished, const Type& type) const {
  if (finished.head().kind() == gitree::Kind::err) return Outcome::of(finished.head().error());
  Reader reader(readers_, *this, finished.state());
  reader.read(type, finished.head());
  return {Outcome::Kind::value, std::move(reader).text()};
}

Trace run_tree(const Denotation& denotation, const Program& program) {
  const Activity activity;
  std::optional<gitree::Configuration> run;
  Outcome outcome = within(program.budget, [&] {
    try {
      run.emplace(denotation.reifiers, denotation.program(program.term), gitree::io::reading(program.input));
      return run->run(program.budget.fuel) ? denotation.outcome(*run, program.type) : Outcome();
    } catch (const std::exception& thrown) {
      if (is_limit(thrown)) throw;
      throw std::logic_error(std::string("in the denotation: ") + thrown.what());
    }
  });
  return Trace::of(run ? std::move(run->log()) : Log(), std::move(outcome));
}

}  // namespace lockstep
