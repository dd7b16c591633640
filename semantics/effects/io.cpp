#include "lockstep/semantics/effects/io.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "lockstep/syntax/notation/printer.hpp"

namespace lockstep::gitree {

Tree INPUT() {
  return Vis(io::input, Unit(), [](Nat n) { return Ret(std::move(n)); });
}

Tree OUTPUT(Nat n) {
  return Vis(io::output, std::move(n), [](Unit /*done*/) { return Ret(0); });
}

std::string io::Tapes::to_string() const {
  return fmt::format("tapes([{}], [{}])", fmt::join(decimals(input.rest()), ", "),
                     fmt::join(decimals(output), ", "));
}

Reifiers io::reifiers() {
  Reifiers reifiers;
  reifiers.handle<Tapes>(input, [](Unit /*none*/, Tapes& tapes, Log& log) {
    std::optional<Nat> n = tapes.input.take();
    if (n) log.record(events::input, *n);
    return n;
  });
  reifiers.handle<Tapes>(output, [](const Nat& n, Tapes& tapes, Log& log) {
    tapes.output.push_back(n);
    log.record(events::output, n);
    return Unit();
  });
  return reifiers;
}

State io::reading(Tape tape) {
  State state;
  if (tape.schedule() != Schedule()) state.get<Schedule>() = tape.schedule();
  state.get<Tapes>().input = std::move(tape);
  return state;
}

}  // namespace lockstep::gitree
