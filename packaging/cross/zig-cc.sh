#!/usr/bin/env bash
# A C compiler and linker for the system that ZIG_TARGET names. `need_zig` in common.sh sets it up.
set -euo pipefail

kept=()
while (($#)); do
    case $1 in
    # These name the system again, in words that zig does not take.
    -arch) shift ;;
    --target=* | -mmacosx-version-min=*) ;;
    *) kept+=("$1") ;;
    esac
    shift
done
exec "$ZIG" cc -target "$ZIG_TARGET" -fno-sanitize=undefined "${kept[@]}"
