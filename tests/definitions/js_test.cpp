// That generated programs run every form of the JavaScript example.
#include "../defined.hpp"
#include "lockstep/properties/runner/cases.hpp"
#include "lockstep/syntax/terms/rewrite.hpp"

namespace lockstep {
namespace {

/// Those that are a redex or an operand of one, or the end. A variable is run when its location is.
std::set<std::string> forms_run_by(const Language& language, const Program& program) {
  std::set<std::string> forms;
  const auto any = [](const Operator& /*op*/) { return true; };
  for_each_redex(language, program, any, [&](const Term& redex) {
    forms.emplace(redex.op().name());
    for (const Term& operand : redex.operands()) {
      if (language.signature.is_in(0, operand)) forms.emplace(operand.op().name());
    }
  });
  return forms;
}

TEST(JavaScript, EachFormIsRunInOneProgramOfAHundred) {
  constexpr std::uint64_t programs = 2'000;
  const Language js = definitions::language_of(definitions::read_file(LOCKSTEP_SOURCE "/examples/js/js.lang"));
  Cases cases(Subject::of(js, js.properties[0]), {.seed = 1, .outside = true});
  std::map<std::string, std::uint64_t> runs;
  for (std::uint64_t i = 0; i < programs; ++i) {
    for (const std::string& form : forms_run_by(js, cases.at(i).value().program)) ++runs[form];
  }
  for (const Row& row : js.signature.rows()) {
    if (row.op->role() == Role::run_time || row.op->role() == Role::variable) continue;
    const std::uint64_t own = runs[std::string(row.op->name())];
    RecordProperty(std::string(row.op->name()) + "-runs", static_cast<int>(own));
    EXPECT_GE(100 * own, programs) << row.op->name();
  }
}

}  // namespace
}  // namespace lockstep
