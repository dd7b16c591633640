// Any line gets a well-formed reply from the server, and is read or refused by the client.
#include "lockstep/cli/engines/protocol.hpp"

#include "lockstep/generators/random/generator.hpp"
#include "target.hpp"

using namespace lockstep;
using namespace lockstep::cli;

void fuzz(const Catalogue& catalogue, std::string_view bytes) {
  const auto briefly = [](const Language& language, const Program& program) {
    return run_tree(language, {program.term, program.type, program.input,
                               case_budget(std::min<std::uint64_t>(program.budget.fuel, 200))});
  };
  const std::string reply =
      answer([&](const std::string& name) { return Served{catalogue.find(name), briefly}; }, bytes);
  require(reply.find('\n') == reply.size() - 1);
  if (reply.starts_with(R"({"id":1,)")) read_reply(reply, 1);
  try {
    read_reply(bytes, 1);
  } catch (const std::invalid_argument& refusal) {
    require(*refusal.what() != '\0');
  }
}
