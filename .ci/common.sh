# Functions for the scripts in this folder. They keep their files in $work.

as_root() { if [ "$(id -u)" = 0 ]; then "$@"; else sudo "$@"; fi; }

# Installs those of the Debian packages that are missing.
install_packages() {
  local package missing=()
  for package; do
    dpkg-query -W -f '${Status}' "$package" 2>/dev/null | grep -q 'ok installed' || missing+=("$package")
  done
  if [ ${#missing[@]} -gt 0 ]; then
    as_root apt-get update -qq
    as_root env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends "${missing[@]}"
  fi
}

fail() { echo "$(basename "$0"): $*" >&2; exit 1; }

# Runs a command with its output in $work/log, and shows that only if it fails.
quietly() { "$@" >"$work/log" 2>&1 || { cat "$work/log" >&2; fail "'$*' failed"; }; }

# Publishes the tool for another platform into $work/tool, and leaves the checkout's own build alone.
publish_for() {
  quietly dotnet publish "$repository/IndexLab.csproj" --runtime "$1" --self-contained -p:RunAnalyzers=false \
    --artifacts-path "$work/artifacts" --output "$work/tool"
}

# Neither Wine nor QEMU supports the way in which the runtime maps its code twice.
export_emulation_settings() { export DOTNET_EnableWriteXorExecute=0 DOTNET_SYSTEM_GLOBALIZATION_INVARIANT=1; }

require_every_trial_ran() {
  grep -q ',ok,' "$1/trials.csv" && ! grep -E ',(failed|unsupported),' "$1/trials.csv" || fail "$1: not every trial ran"
  [ -s "$1/report.html" ] && ls "$1"/figures/*.png >/dev/null || fail "$1: no report or figures"
}

# The built-in engines that store something, except LMDB, which Wine cannot run.
every_engine=btrie,btree,btrie-classic,cdb,append-hash,extendible-hash,linear-hash,sqlite
