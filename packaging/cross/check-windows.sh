#!/usr/bin/env bash
# Builds cusp for Windows, and checks it under Wine.
#
# Usage: packaging/cross/check-windows.sh PATH_TO_THE_LINUX_CUSP
set -euo pipefail
here=$(dirname "$(realpath "$0")")
# shellcheck source=packaging/cross/common.sh
source "$here/common.sh"
[[ $# -eq 1 && -x $1 ]] || die "usage: $0 PATH_TO_THE_LINUX_CUSP"

# The examples in the documentation are left out. The build comes first, since Wine gets no network.
tests=("$here/windows.sh" test --locked --workspace --tests)
"${tests[@]}" --no-run
"$here/wine.sh" "${tests[@]}" --offline
"$here/wine.sh" python3 "$here/under_wine.py" "$work/build/x86_64-pc-windows-gnu/debug/cusp.exe" "$1"
