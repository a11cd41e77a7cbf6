# shellcheck shell=bash
# What the builders share: their arguments, the package's names and a folder to work in.
set -euo pipefail
shopt -s inherit_errexit
umask 022
project=$(cd "$(dirname "$0")/.." && pwd)

fail() {
  echo "${0##*/}: $*" >&2
  exit 1
}

need() {
  command -v "$1" >/dev/null || fail "$1 is missing; install the package $2"
}

# read_arguments DEFAULTS ARGUMENT...: sets `targets` and `output`. Only targets among DEFAULTS may be `all`.
read_arguments() {
  local defaults=$1 word
  shift
  targets=()
  output=$project
  for word; do
    case $word in
      x64 | amd64 | x86_64) targets+=(x64) ;;
      arm64 | aarch64) targets+=(arm64) ;;
      *)
        if [[ $word = all && $defaults = *all ]]; then targets+=(all)
        elif [ -d "$word" ]; then output=$(cd "$word" && pwd)
        else fail "\"$word\" is neither x64, arm64 nor a folder to write to"; fi
        ;;
    esac
  done
  [ "${#targets[@]}" -gt 0 ] || read -ra targets <<<"$defaults"
  cd "$project"
}

# json FILE PATH: one value of a file of the project.
json() {
  node -p "require(process.argv[1]).$2 ?? ''" "$project/$1"
}

# fill TEMPLATE NAME=VALUE...: prints the template with each @NAME@ replaced.
fill() {
  local text pair
  text=$(<"$1")
  for pair in "${@:2}"; do text=${text//"@${pair%%=*}@"/"${pair#*=}"}; done
  printf '%s\n' "$text"
}

host_target=$(node -p 'process.arch === "arm64" ? "arm64" : "x64"')
version=$(json package.json 'version.replaceAll("-", "~")')
node_version=$(json .packaging/node.json version)

maintainer=${AGENTXD_MAINTAINER:-'Unattributed local build <nobody@agentxd.invalid>'}
maintainer_form='^[^<>[:cntrl:]]+ <[^<>@[:space:]]+@[^<>@[:space:]]+>$'
[[ $maintainer =~ $maintainer_form ]] || fail 'AGENTXD_MAINTAINER must have the form "Name <user@example.org>"'

level=${AGENTXD_COMPRESSION:-6}
[[ $level = [0-9] ]] || fail 'AGENTXD_COMPRESSION must be a level from 0 (quickest) to 9'

# The files bear the time of the last commit, so that building again gives the same package.
SOURCE_DATE_EPOCH=${SOURCE_DATE_EPOCH:-$(git -C "$project" log -1 --format=%ct 2>/dev/null || date +%s)}
export SOURCE_DATE_EPOCH

work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

. "$project/.packaging/stage.sh"
