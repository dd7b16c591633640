#include "lockstep/cli/engines/link.hpp"

#include <fmt/format.h>

#include "lockstep/cli/system/subprocess.hpp"

namespace lockstep::cli {

Reply Link::given_up(Subprocess& process, Reply::Kind kind, Seconds patience) {
  const int status = kind == Reply::Kind::crash ? process.finish() : process.stop();
  return {.kind = kind,
          .detail = kind == Reply::Kind::crash ? describe_ending(status)
                                               : fmt::format("gave no answer within {:g}s", patience.count()),
          .errors = process.errors()};
}

}  // namespace lockstep::cli
