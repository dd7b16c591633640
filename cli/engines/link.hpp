// How programs reach someone else's engine, and how its answers come back.
#pragma once

#include <memory>

#include "lockstep/cli/engines/protocol.hpp"
#include "lockstep/cli/options.hpp"

namespace lockstep::cli {

class Subprocess;

struct Request {
  const Language* language;
  Program program;
  std::string fields = request_fields(*language, program);  // equal for equal requests
};

/// A crash or a hang is a `Reply`. Whatever breaks the rules of the link throws `Abort`.
class Link {
 public:
  virtual ~Link() = default;

  /// `ask` will be called on some of these, in this order.
  virtual void announce(const std::vector<Request>& /*requests*/) {}
  virtual Reply ask(const Request& request, Seconds patience) = 0;
  /// Ends whatever runs. The next request starts it again.
  virtual void stop() {}
  /// It is known to answer this, so that can show when it has started. That may take as long as `start_up`.
  virtual void greet_with(const Request& /*trivial*/, Seconds /*start_up*/) {}
  /// What is wrong with an engine that is silent on a trivial program, if that can be told.
  virtual std::string why_silent(const Request& /*trivial*/) { return {}; }

 protected:
  /// Stops a process that has ended or is taken to hang, and gives the account of it.
  static Reply given_up(Subprocess& process, Reply::Kind kind, Seconds patience);
};

/// For --against: one long-lived process that speaks the engine protocol.
std::unique_ptr<Link> link_to_server(const std::string& command);
/// For --exec: a process for each program, which it is given as a file. Throws `Abort` if the command has no
/// `{}`.
std::unique_ptr<Link> link_to_tool(const std::string& command);

}  // namespace lockstep::cli
