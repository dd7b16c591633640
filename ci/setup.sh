# shellcheck shell=bash
# What the scripts in ci/ share. Source it. All that it prints goes to standard error.
set -euo pipefail

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)

# need PACKAGE…: installs those that are missing. Without apt it names them, and goes on in case they are there.
need() {
  local missing=() package as_root=()
  if ! command -v apt-get >/dev/null; then
    echo "There is no apt here. This needs what Debian calls: $*" >&2
    return
  fi
  for package in "$@"; do
    [[ $(dpkg-query -W -f '${Status}' "$package" 2>/dev/null) == *'ok installed'* ]] || missing+=("$package")
  done
  ((${#missing[@]} > 0)) || return 0
  if ((EUID != 0)); then
    command -v sudo >/dev/null || fail "Install these packages as root: ${missing[*]}"
    as_root=(sudo)
  fi
  echo "Installing ${missing[*]}" >&2
  "${as_root[@]}" apt-get update -qq >&2 </dev/null || echo "The package lists may be out of date." >&2
  # Without TMPDIR, since the scripts of some packages fail on one that has a space.
  "${as_root[@]}" env -u TMPDIR DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends "${missing[@]}" >&2 </dev/null ||
    fail "Could not install: ${missing[*]}"
}

# need_to_build [PACKAGE…]: what the program needs, and these too.
need_to_build() {
  need g++ cmake ninja-build libgmp-dev libfmt-dev librapidcheck-dev libboost-graph-dev libboost-context-dev \
    libcli11-dev nlohmann-json3-dev "$@"
}

# Status 2, so that it is not taken for a counterexample.
fail() {
  echo "$1" >&2
  exit 2
}

# configure FOLDER [CMAKE OPTION…]: only if the folder is new or an option differs, so that a rerun is quiet.
configure() {
  local folder=$root/$1 option generator=(-G Ninja) stale=
  shift
  [[ ! -e $folder/CMakeCache.txt ]] || generator=()
  [[ -e $folder/build.ninja || -e $folder/Makefile ]] || stale=yes
  for option in "$@"; do
    option=${option#-D}
    grep -qs "^${option%%=*}:[A-Z]*=.*${option#*=}$" "$folder/CMakeCache.txt" || stale=yes
  done
  [[ -z $stale ]] || cmake -S "$root" -B "$folder" "${generator[@]}" --log-level=WARNING "$@" >&2 || fail "Could not configure the build."
}

# build FOLDER [TARGET…]
build() {
  local folder=$root/$1
  shift
  cmake --build "$folder" --parallel "$(nproc)" --target "${@:-all}" >&2 || fail "The build failed."
}
