# shellcheck shell=bash
# What tools/run, tools/test and tools/lint share. Nothing here writes to stdout.

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd -P)

say() { echo "eikomesh: $*" >&2; }

# install_packages STAGE... installs what packages.txt lists for those stages and the machine lacks.
install_packages() {
  local stage package wanted=() missing=() installed as_root=()
  while read -r stage package; do
    if [[ -n $stage && " $* " == *" $stage "* ]]; then wanted+=("$package"); fi
  done <"$root/tools/packages.txt"

  if ! command -v dpkg-query >/dev/null; then
    say "this system is not Debian; its counterparts of tools/packages.txt must be installed already"
    return
  fi
  installed=$(dpkg-query --show --showformat='${db:Status-Status} ${Package}\n' "${wanted[@]}" 2>/dev/null || true)
  for package in "${wanted[@]}"; do
    grep -qxF "installed $package" <<<"$installed" || missing+=("$package")
  done
  ((${#missing[@]} > 0)) || return 0

  say "installing missing Debian packages: ${missing[*]}"
  if ((EUID != 0)); then
    if ! command -v sudo >/dev/null; then
      say "there is no sudo; as root, run: apt-get install ${missing[*]}"
      return 1
    fi
    as_root=(sudo)
  fi
  "${as_root[@]}" apt-get update -qq </dev/null >&2 || say "apt-get update failed; trying the lists at hand"
  "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends --no-remove \
    -o DPkg::Lock::Timeout=120 "${missing[@]}" </dev/null >&2
}

# One job a core, or CMAKE_BUILD_PARALLEL_LEVEL, as far as memory allows: a large unit takes about 3 GiB to compile.
count_jobs() {
  local cores kib limit
  cores=${CMAKE_BUILD_PARALLEL_LEVEL:-$(nproc)}
  kib=$(awk '/^MemAvailable:/ { print $2 }' /proc/meminfo)
  limit=$(cat /sys/fs/cgroup/memory.max 2>/dev/null || true)
  if [[ $limit =~ ^[0-9]+$ ]] && ((limit / 1024 < kib)); then kib=$((limit / 1024)); fi
  local fit=$((kib / (3 * 1024 * 1024)))
  jobs=$((fit < 1 ? 1 : fit < cores ? fit : cores))
}

# quietly COMMAND... shows a command's output only if it fails.
quietly() {
  local output
  output=$("$@" 2>&1 </dev/null) || {
    echo "$output" >&2
    return 1
  }
}

# A folder that plain cmake configured is kept, whatever its generator, if it makes the whole project in Release.
is_configured() {
  local setting
  [[ -f $root/build/build.ninja || -f $root/build/Makefile ]] || return 1
  for setting in "CMAKE_HOME_DIRECTORY:INTERNAL=$root" CMAKE_BUILD_TYPE:STRING=Release EIKOMESH_CORE_ONLY:BOOL=OFF \
    EIKOMESH_BUILD_TESTS:BOOL=ON; do
    grep -qsxF "$setting" "$root/build/CMakeCache.txt" || return 1
  done
}

# Waits for other scripts to finish with build/, and configures it if need be. The lock lasts as long as the shell.
claim_build_folder() {
  mkdir -p "$root/build"
  exec 9>"$root/build/.lock"
  flock 9
  is_configured && return
  say "configuring build/; the first build takes some minutes"
  rm -f "$root/build/build.ninja" "$root/build/Makefile"
  quietly cmake --fresh -S "$root" -B "$root/build" -G Ninja -DCMAKE_BUILD_TYPE=Release -DCMAKE_UNITY_BUILD=ON \
    -DCMAKE_CXX_COMPILER_LAUNCHER="$(command -v ccache || true)"
}

# configure OPTION... changes the settings of build/.
configure() (
  claim_build_folder && quietly cmake -S "$root" -B "$root/build" "$@"
)

# build TARGET brings a target in build/ up to date, and says nothing if it already is.
build() (
  claim_build_folder
  count_jobs
  cmake --build "$root/build" --target "$1" --parallel "$jobs" </dev/null 2>&1 |
    sed -u -e '/Re-checking globbed directories/d' -e '/no work to do/d' -e '/Built target/d' >&2
)

# install_venv FOLDER REQUIREMENTS [VENV OPTION...] makes a virtual environment from PyPI, unless it is up to date.
install_venv() {
  cmp -s "$2" "$1/installed.txt" && return
  say "installing ${2#"$root"/} into ${1#"$root"/}"
  # Debian's interpreter, not the first on PATH: its headers and its NumPy are the ones in packages.txt.
  /usr/bin/python3 -m venv --clear "${@:3}" "$1" >&2 &&
    "$1/bin/python" -m pip install --quiet --disable-pip-version-check --no-compile -r "$2" >&2 &&
    cp "$2" "$1/installed.txt"
}
