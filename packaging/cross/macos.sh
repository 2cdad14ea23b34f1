#!/usr/bin/env bash
# Type-checks cusp for macOS on Apple Silicon, on Debian 12, and first installs whatever that needs.
# It builds nothing that runs: linking takes Apple's frameworks, which only a Mac has.
set -euo pipefail
# shellcheck source=packaging/cross/common.sh
source "$(dirname "$0")/common.sh"

target=aarch64-apple-darwin
need_zig
need_standard_library $target check
use_standard_library $target
# Some dependencies compile their C even for a check.
export ZIG_TARGET=aarch64-macos CC_aarch64_apple_darwin=$root/packaging/cross/zig-cc.sh
export AR_aarch64_apple_darwin="$ZIG ar" CFLAGS_aarch64_apple_darwin=-O0
cargo_for $target check --locked --workspace "$@"
