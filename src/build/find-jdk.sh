# Sourced by the scripts in bin/. Exports JAVA_HOME as a JDK 25 or newer, or ends the script.

is_jdk_25() {
  [ -x "$1/bin/javac" ] && [ -r "$1/release" ] || return 1
  local line
  while IFS= read -r line; do
    [[ $line =~ ^JAVA_VERSION=\"([0-9]+) ]] && ((BASH_REMATCH[1] >= 25)) && return 0
  done <"$1/release"
  return 1
}

find_jdk() {
  local home javac
  for home in "${JAVA_HOME:-}" /usr/lib/jvm/* /opt/java/* /opt/*jdk* "${HOME:-}"/.sdkman/candidates/java/* "${HOME:-}"/.jdks/*; do
    is_jdk_25 "$home" && export JAVA_HOME=$home && return
  done
  if javac=$(command -v javac); then
    home=$(dirname "$(dirname "$(readlink -f "$javac")")")
    is_jdk_25 "$home" && export JAVA_HOME=$home && return
  fi
  echo "waybill: no JDK 25 found. Install one (openjdk-25-jdk-headless on Debian 13 and Ubuntu 24.04," >&2
  echo "or Temurin 25 from adoptium.net), and set JAVA_HOME if it is not under /usr/lib/jvm." >&2
  exit 2
}

need_maven() {
  command -v mvn >/dev/null && return
  echo "waybill: building needs Maven. Install it with: apt-get install maven" >&2
  exit 2
}

find_jdk
