#!/usr/bin/env bash
# Runs cargo for 64-bit Windows, on Debian 12, and first installs whatever that needs:
#
#     packaging/cross/windows.sh build --release
#     packaging/cross/windows.sh test --package cusp-home
#
# Tests run under Wine, by way of wine.sh.
set -euo pipefail
# shellcheck source=packaging/cross/common.sh
source "$(dirname "$0")/common.sh"

target=x86_64-pc-windows-gnu
need_packages gcc-mingw-w64-x86-64-win32
need_standard_library $target
use_standard_library $target
export CARGO_TARGET_X86_64_PC_WINDOWS_GNU_RUNNER="$root/packaging/cross/wine.sh wine"
cargo_for $target "$@"
