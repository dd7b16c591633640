#include "lockstep/cli/engines/protocol.hpp"

#include <fmt/format.h>

#include "lockstep/cli/json.hpp"
#include "lockstep/cli/options.hpp"
#include "lockstep/support/text.hpp"
#include "lockstep/syntax/notation/printer.hpp"
#include "lockstep/syntax/notation/source.hpp"
#include "lockstep/syntax/notation/wire.hpp"

namespace lockstep::cli {
namespace {

[[noreturn]] void refuse(const std::string& cause) { throw std::invalid_argument(cause); }

/// Null when the field is absent, or is `null`.
const ParsedJson* field(const ParsedJson& object, const char* name) {
  const auto found = object.find(name);
  return found == object.end() || found->is_null() ? nullptr : &*found;
}

const std::string& text_field(const ParsedJson& object, const char* name) {
  const ParsedJson* value = field(object, name);
  if (value == nullptr) refuse(fmt::format("the field `{}` is missing", name));
  if (!value->is_string())
    refuse(fmt::format("the field `{}` must be a string, not a JSON {}", name, value->type_name()));
  return value->get_ref<const std::string&>();
}

const ParsedJson& list_field(const ParsedJson& object, const char* name) {
  static const ParsedJson empty = ParsedJson::array();
  const ParsedJson* value = field(object, name);
  if (value != nullptr && !value->is_array()) refuse(fmt::format("the field `{}` must be an array", name));
  return value == nullptr ? empty : *value;
}

Nat natural(const ParsedJson& value, std::string_view where) {
  if (!value.is_string())
    refuse(fmt::format("a natural in `{}` must be a decimal string, not a JSON {}", where, value.type_name()));
  return parse_natural(value.get_ref<const std::string&>());
}

ParsedJson parse_object(std::string_view line) {
  if (line.size() > limits::input_bytes) {
    refuse(fmt::format("the line exceeds the limit of {} MiB", limits::input_bytes / limits::mebibyte));
  }
  ParsedJson object = parse_json(line, 3 * limits::nesting);
  if (!object.is_object()) refuse("it is no JSON object");
  return object;
}

Program checked_program(const Signature& signature, const ParsedJson& request) {
  const ParsedJson* unchecked = field(request, "unchecked");
  if (unchecked != nullptr && !unchecked->is_boolean()) refuse("the field `unchecked` must be true or false");
  const Checking checking = unchecked != nullptr && unchecked->get<bool>() ? Checking::relaxed : Checking::full;
  if (field(request, "source") != nullptr) {
    const std::string& source = text_field(request, "source");
    try {
      return read_program(signature, source, checking);
    } catch (const Undecided&) {
      throw;
    } catch (const Rejection& rejection) {
      refuse(rejection.summary(source));
    }
  }
  if (field(request, "term") == nullptr) refuse("the request needs `source` or `term`");
  const Term term = from_wire(signature, *field(request, "term"));
  const auto type = check_term(signature, term, checking);
  if (const auto* error = std::get_if<TypeError>(&type))
    refuse(fmt::format("in `{}`: {}", sketch(error->place, 60), error->cause));
  return {term, std::get<Type>(type), {}, {}};
}

Program requested_program(const Signature& signature, const ParsedJson& request) {
  Program program = checked_program(signature, request);
  const auto naturals = [&](const char* name) {
    Vector<Nat> numbers;
    for (const ParsedJson& n : list_field(request, name)) numbers.push_back(natural(n, name));
    return numbers;
  };
  program.input = Tape(naturals("input")).scheduled(Schedule(naturals("schedule")));
  if (const ParsedJson* fuel = field(request, "fuel")) {
    if (!fuel->is_number_unsigned() && !fuel->is_string())
      refuse("the field `fuel` must be a whole number, 0 or more");
    program.budget.fuel =
        fuel->is_string() ? parse_count(fuel->get_ref<const std::string&>()) : fuel->get<std::uint64_t>();
  }
  return program;
}

std::string on_one_line(std::string_view text) {
  std::string line;
  for (const char c : text) line += c == '\n' ? std::string_view("\\n") : std::string_view(&c, 1);
  return line;
}

Outcome replied_outcome(const ParsedJson& reply, const std::string& outcome) {
  if (outcome == "value") return {Outcome::Kind::value, on_one_line(text_field(reply, "value"))};
  if (outcome == "error") return {Outcome::Kind::error, on_one_line(text_field(reply, "error"))};
  if (outcome == "timeout") return {Outcome::Kind::timeout, {}};
  if (outcome == "limit") return {Outcome::Kind::limit, {}};
  refuse(fmt::format("the outcome `{}` is none of value, error, timeout, limit, rejected and unsupported",
                     abridged(outcome, 40)));
}

}  // namespace

std::string request_fields(const Language& language, const Program& program, bool unchecked) {
  std::string world = R"("input":)" + json_text(decimals(program.input.rest()));
  if (const auto schedule = program.input.schedule().entries();
      language.signature.abilities.spawns || !schedule.empty())
    world += R"(,"schedule":)" + json_text(decimals(schedule));
  if (const Language::Target* target = language.target())
    world += R"(,"text":)" + json_text(target->text(program));
  return fmt::format(R"("lang":{},"source":{},"term":{},{},"fuel":{}{}}})", json_text(language.name()),
                     json_text(print(program.term)), to_wire(program.term), world, program.budget.fuel,
                     unchecked ? R"(,"unchecked":true)" : "");
}

std::string request_line(std::uint64_t id, std::string_view fields) {
  return fmt::format("{{\"id\":{},{}\n", id, fields);
}

// As text, because a run may have millions of events.
std::string reply_fields(const Trace& trace) {
  const Outcome& outcome = trace.outcome;
  const bool stalled = outcome.kind == Outcome::Kind::stalled;  // to a client, a timeout that came early
  std::string text = fmt::format(R"("outcome":"{}")", stalled ? "timeout" : outcome.kind_name());
  if (!outcome.text.empty())
    text += fmt::format(R"(,"{}":{})", outcome.finished() ? outcome.kind_name() : "message",
                        json_text(outcome.text));
  text += R"(,"events":[)";
  for (const Event& event : trace.events) {
    text += fmt::format(R"({}["{}","{}"])", &event == trace.events.data() ? "" : ",", event.kind->name,
                        event.value.to_string());
  }
  return text + fmt::format(R"(],"ticks":{})", trace.ticks);
}

std::string rejection_fields(std::string_view message) {
  return R"("outcome":"rejected","message":)" + json_text(message);
}

std::string answer(const std::function<Served(const std::string& language)>& serve, std::string_view line,
                   const std::function<void(std::string_view)>& begin) {
  std::string id = "null";
  const auto reply = [&](const std::string& fields) { return fmt::format("{{\"id\":{},{}}}\n", id, fields); };
  try {
    const ParsedJson request = parse_object(line);
    if (const ParsedJson* given = field(request, "id"); given != nullptr && given->is_primitive())
      id = given->dump();
    if (begin) begin(id);
    const auto [language, engine] = serve(text_field(request, "lang"));
    if (language == nullptr) return reply(R"("outcome":"unsupported")");
    return reply(reply_fields(engine(*language, requested_program(language->signature, request))));
  } catch (const Undecided&) {
    return reply(R"("outcome":"limit")");
  } catch (const std::logic_error& wrong) {  // of the request, or of a rule that threw
    return reply(rejection_fields(wrong.what()));
  } catch (const LimitExceeded& exceeded) {
    return reply(rejection_fields(exceeded.what()));
  } catch (const std::bad_alloc&) {
    return reply(rejection_fields("the request exceeds the memory limit of this process"));
  }
}

std::string Reply::account() const {
  if (trim(errors).empty()) return detail;
  return std::string(trim(detail + "\nits standard error:\n" + indented(trim(errors), "  ")));
}

namespace {

Reply reply_with(const ParsedJson& reply, const std::string& outcome) {
  if (outcome == "unsupported") return {Reply::Kind::unsupported};
  if (outcome == "rejected") {
    return {Reply::Kind::rejected,
            {},
            field(reply, "message") != nullptr ? abridged(text_field(reply, "message"), 1'000) : ""};
  }
  Reply ran{Reply::Kind::ran, {{}, replied_outcome(reply, outcome)}};
  for (const ParsedJson& event : list_field(reply, "events")) {
    if (!event.is_array() || event.size() != 2 || !event[0].is_string())
      refuse(R"(an event must be a pair such as ["output","5"])");
    const auto& name = event[0].get_ref<const std::string&>();
    const auto* text = event[1].get_ptr<const std::string*>();
    const bool is_natural =
        text != nullptr && !text->empty() && text->find_first_not_of("0123456789") == std::string::npos;
    if (name != events::input.name && name != events::output.name) {
      if (is_natural) ran.other_events.push_back({name, natural(event[1], "events"), ran.trace.events.size()});
    } else if (text != nullptr && !is_natural) {
      return {Reply::Kind::unnatural, {}, fmt::format("{} {}", name, on_one_line(abridged(*text, 100)))};
    } else {
      ran.trace.record(name == events::input.name ? events::input : events::output,
                       natural(event[1], "events"));
    }
  }
  return ran;
}

}  // namespace

Reply read_reply(std::string_view line, std::uint64_t id) {
  const ParsedJson reply = parse_object(line);
  const std::string& outcome = text_field(reply, "outcome");
  const ParsedJson* given = field(reply, "id");
  if (given == nullptr || *given != id) refuse(fmt::format("its `id` must be {}, that of the request", id));
  Reply read = reply_with(reply, outcome);
  // An older engine may have a field of that name for something else.
  if (const ParsedJson* ran = field(reply, "ran"); ran != nullptr && ran->is_string()) read.ran = *ran;
  return read;
}

}  // namespace lockstep::cli
