// Reads the arguments, runs the command, and turns whatever goes wrong into a message and a status.
#include "lockstep/cli/main.hpp"

#include <CLI/App.hpp>
#include <CLI/Config.hpp>
#include <CLI/Formatter.hpp>
#include <fcntl.h>
#include <fmt/format.h>
#include <unistd.h>

#include <algorithm>

#include "lockstep/cli/cases/case_file.hpp"
#include "lockstep/cli/console.hpp"
#include "lockstep/cli/system/crashes.hpp"
#include "lockstep/cli/system/signals.hpp"
#include "lockstep/cli/usage.hpp"
#include "lockstep/cli/watch.hpp"
#include "lockstep/support/text.hpp"

namespace lockstep {
namespace cli {
namespace {

/// CLI11 reads a syntax of its own into some words: `[a,b]` is a list, and `++` ends a command. They get past
/// it behind this character.
constexpr char shield = '\x1F';

std::string unshielded(const std::string& word) { return word.substr(word.starts_with(shield) ? 1 : 0); }

/// The arguments as CLI11 takes them, last first. Refuses a flag where another one's value should be.
std::vector<std::string> words_for_parser(int argc, char** argv) {
  std::vector<std::string> words;
  std::span<const Flag> flags;
  const Flag* waiting = nullptr;
  bool only_operands = false;
  for (int i = 1; i < argc; ++i) {
    const std::string word = argv[i];
    if (waiting != nullptr && (word.starts_with("--") || word == "-h"))
      throw Abort(fmt::format("{} needs {}, and is followed by `{}`", waiting->name, waiting->value, word));
    const auto flag = std::ranges::find(flags, word, &Flag::name);
    waiting = !only_operands && flag != flags.end() && !flag->value.empty() ? &*flag : nullptr;
    only_operands = only_operands || word == "--";
    const auto command = std::ranges::find(all_commands(), word, &Command::name);
    if (i == 1 && command != all_commands().end()) flags = command->flags;
    const bool special =
        word.starts_with('[') || word.starts_with(shield) || word == "++" || word == "%%" || word == "{}";
    words.insert(words.begin(), special ? shield + word : word);
  }
  return words;
}

void declare(CLI::App& app, const Command& command, Options& options) {
  CLI::App& own = *app.add_subcommand(std::string(command.name), std::string(command.summary));
  own.allow_extras()->group("Commands");
  if (command.operands != Command::Operands::none) {
    const auto keep = [&options](const CLI::results_t& words) {
      for (const std::string& word : words) options.operands.push_back(unshielded(word));
      return true;
    };
    const int least = command.operands == Command::Operands::two ? 2 : 1;
    const bool is_open =
        command.operands == Command::Operands::any || command.operands == Command::Operands::some;
    own.add_option(std::string(command.operand_name), keep, std::string(command.operand_help))
        ->expected(least, is_open ? -1 : least)
        ->allow_extra_args(is_open)
        ->required(command.operands != Command::Operands::any &&
                   command.operands != Command::Operands::at_most_one);
  }
  for (const Flag& flag : command.flags) {
    const auto set = [&options, flag](const CLI::results_t& values) {
      try {
        for (const std::string& value : std::span(values).last(flag.repeatable ? values.size() : 1))
          flag.set(options, unshielded(value));
      } catch (const std::invalid_argument& wrong) {
        throw Abort(fmt::format("{}: {}", flag.name, wrong.what()));
      }
      return true;
    };
    CLI::Option* option = flag.value.empty()
                              ? own.add_flag_callback(
                                    std::string(flag.name), [set] { set({""}); }, std::string(flag.help))
                              : own.add_option(std::string(flag.name), set, std::string(flag.help))
                                    ->type_name(std::string(flag.value));
    option->multi_option_policy(flag.repeatable ? CLI::MultiOptionPolicy::TakeAll
                                                : CLI::MultiOptionPolicy::TakeLast);
  }
  std::string examples = "Examples:";
  for (const std::string_view example : command.examples)
    examples += fmt::format("\n  {} {}", app.get_name(), example);
  own.footer(examples);
}

template <class Entries>
[[noreturn]] void refuse(const std::string& word, std::string_view what, const Entries& known,
                         const std::string& help) {
  std::vector<std::string> names;
  names.reserve(known.size());
  for (const auto& entry : known) names.emplace_back(entry.name);
  const std::string hint = suggestion(word.substr(0, word.find('=')), names);
  throw Abort(fmt::format("{} `{}`{}", what, abridged(unshielded(word), 60),
                          hint.empty() ? fmt::format("; see `{} --help`", help) : hint));
}

/// Null if the arguments ask only for a text, which has been printed.
const Command* read_arguments(int argc, char** argv, const std::string& name, Options& options) {
  CLI::App app(std::string(product_summary), name);
  app.set_version_flag("--version", "lockstep " LOCKSTEP_VERSION);
  app.get_formatter()->label("SUBCOMMAND", "COMMAND");
  app.get_formatter()->column_width(30);
  app.allow_extras()->require_subcommand(0, 1);
  for (const Command& command : all_commands()) declare(app, command, options);
  const CLI::App* man = app.add_subcommand("man", "Print the man page")->group("");
  const CLI::App* for_bash =
      app.add_subcommand("completions", "Print completions for bash")
          ->group("Commands")
          ->footer(fmt::format("Examples:\n  {0} completions > {0}.bash\n  source <({0} completions)", name));
  app.footer(fmt::format(
      "Examples:\n  {0} check\n  {0} check iolang --fault mul-is-add\n  {0} run --help\n\nExit status: {1}.",
      name, exit_statuses));
  try {
    app.parse(words_for_parser(argc, argv));
  } catch (const CLI::Success& request) {
    print(request.get_name() == "CallForVersion" ? app.version() + "\n" : app.help());
    return nullptr;
  } catch (const CLI::ParseError& wrong) {
    throw Abort(fmt::format("{}; see --help", wrong.what()));
  }
  if (!app.remaining().empty()) refuse(app.remaining().front(), "unknown command", all_commands(), name);
  for (const Command& command : all_commands()) {
    const CLI::App& own = *app.get_subcommand(std::string(command.name));
    for (const std::string& extra : own.remaining()) {
      if (extra != "--")
        refuse(extra, fmt::format("{} does not take", command.name), command.flags,
               name + " " + own.get_name());
    }
    if (own.parsed()) return &command;
  }
  if (!man->parsed() && !for_bash->parsed()) throw Diagnostic(app.help());
  print(man->parsed() ? man_page() : completions());
  return nullptr;
}

Exit run(int argc, char** argv, std::vector<Language> more) {
  const std::string program = argc > 0 ? argv[0] : "lockstep";
  Options options;
  const Command* command = read_arguments(argc, argv, program.substr(program.rfind('/') + 1), options);
  if (command == nullptr) return Exit::held;
  if (!options.against.empty() && !options.exec.empty())
    throw Abort("--against and --exec are two ways to reach an engine: give one");
  if (options.watch) watch(program, options, more);
  return command->run(load_call(program, std::move(options), command->naming, std::move(more)));
}

/// Or the next file that we open would be taken for one of them. Using a stand-in fails, as it should.
void fill_closed_standard_streams() {
  for (const int stream : {STDIN_FILENO, STDOUT_FILENO, STDERR_FILENO}) {
    if (fcntl(stream, F_GETFD) < 0) open("/dev/null", stream == STDIN_FILENO ? O_WRONLY : O_RDONLY);
  }
}

}  // namespace
}  // namespace cli

int run_command_line(int argc, char** argv, std::vector<Language> more) {
  using namespace cli;
  fill_closed_standard_streams();
  handle_signals();
  account_for_crashes();
  std::string complaint;
  Exit status = Exit::wrong_call;
  bool is_inconclusive = false;
  const auto attempt = [&](const auto& action) {
    try {
      action();
    } catch (const Diagnostic& diagnostic) {
      complaint += diagnostic.what();
      is_inconclusive = diagnostic.is_inconclusive;
    } catch (const definitions::Mistake& mistake) {
      complaint += mistake.what();
    } catch (const std::bad_alloc&) {
      complaint += "lockstep: error: the work exceeds the memory limit of this process\n";
    } catch (const std::exception& error) {
      complaint += fmt::format("lockstep: error: {}\n", trim(error.what()));
    }
  };
  attempt([&] { status = run(argc, argv, std::move(more)); });
  attempt(flush);
  write_all(STDERR_FILENO, printable(complaint));
  if (is_inconclusive) return static_cast<int>(Exit::inconclusive);
  return static_cast<int>(complaint.empty() ? status : Exit::wrong_call);
}

}  // namespace lockstep
