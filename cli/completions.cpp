// Completions for bash, from the tables of usage.cpp.
#include <fmt/format.h>
#include <fmt/ranges.h>

#include "lockstep/cli/usage.hpp"
#include "lockstep/definitions/definition.hpp"

namespace lockstep::cli {
namespace {

constexpr std::string_view completing = R"bash(    *) COMPREPLY=(); return ;;
  esac
  local words=
  if [[ " $valued " == *" $previous "* ]]; then
    case $previous in
      --lang) words=$languages ;;
      --engine) words='machine tree both' ;;
      --fault) words=$("$1" faults ${group:+"$group"} 2>/dev/null | awk '/^[a-z]/ && NR > 1 { print $1 }') ;;
    esac
  elif [[ $word == -* ]]; then
    words="$valued $switches --help"
  elif [[ $selects && $word == */* && ( ${word%/*} == *.lang || " $languages " == *" ${word%/*} "* ) ]]; then
    words=$("$1" list "${word%/*}" 2>/dev/null | awk -v group="${word%/*}" '$1 ~ /\// { sub(/^[^\/]*/, "", $1); print group $1 }')
  elif [[ $names ]]; then
    words=$languages
  fi
  mapfile -t COMPREPLY < <(compgen -W "$words" -- "$word")
  if [[ $words == "$languages" ]]; then
    compopt -o filenames 2>/dev/null
    mapfile -t -O "${#COMPREPLY[@]}" COMPREPLY < <(compgen -o plusdirs -f -X '!*.lang' -- "$word")
  fi
}
complete -o default -F _lockstep lockstep
)bash";

}  // namespace

std::string completions() {
  std::vector<std::string> languages = definitions::shipped_names();
  const Catalogue compiled;
  for (const Language& language : compiled.languages()) languages.push_back(language.name());
  std::string commands;
  std::string cases;
  for (const Command& command : all_commands()) {
    std::vector<std::string_view> valued;
    std::vector<std::string_view> switches;
    for (const Flag& flag : command.flags) (flag.value.empty() ? switches : valued).push_back(flag.name);
    const bool selects = command.naming == Naming::selectors;
    const bool names = selects || command.operand_name.starts_with("LANG") || command.naming == Naming::faults;
    commands += fmt::format("{} ", command.name);
    cases += fmt::format("    {}) valued='{}' switches='{}'{}{} ;;\n", command.name, fmt::join(valued, " "),
                         fmt::join(switches, " "), names ? " names=yes" : "", selects ? " selects=yes" : "");
  }
  return fmt::format(R"bash(# shellcheck shell=bash
_lockstep() {{
  local word=$2 previous=$3 languages='{}' valued switches names='' selects='' group=${{COMP_WORDS[2]:-}}
  [[ $group != -* ]] || group=
  [[ $group != *.lang/* && -e $group ]] || group=${{group%/*}}
  if ((COMP_CWORD == 1)); then
    mapfile -t COMPREPLY < <(compgen -W '{}--help --version' -- "$word")
    return
  fi
  case ${{COMP_WORDS[1]}} in
{}{})bash",
                     fmt::join(languages, " "), commands, cases, completing);
}

}  // namespace lockstep::cli
