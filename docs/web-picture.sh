#!/usr/bin/env bash
# Makes docs/web.png: the real page, with its made-up example open. It needs chromium, curl and cargo.
set -euo pipefail

cd "$(dirname "${BASH_SOURCE[0]}")/.."
"${CARGO:-cargo}" build -p cusp
dir=$(mktemp -d)
mkfifo "$dir/address"
"${CARGO_TARGET_DIR:-target}/debug/cusp" web --home "$dir/none" --no-open >"$dir/address" &
server=$!
trap 'kill "$server"; rm -rf "$dir"' EXIT
read -r address <"$dir/address"

fetch() { curl -fsSL --noproxy '*' -b "$dir/cookies" -c "$dir/cookies" "$@"; }
key=$(fetch "$address" | grep -o 'name="form-key" value="[0-9a-f]*' | sed -n '1s/.*"//p')
fetch -o /dev/null -d "form-key=$key&do=example" "${address%%\?*}"

# Chromium does not start as root with its sandbox.
as_root=()
((EUID != 0)) || as_root=(--no-sandbox)
chromium --headless --disable-gpu --disable-quic --no-first-run --disable-background-networking \
    --disable-component-update --disable-sync --disable-lcd-text --hide-scrollbars "${as_root[@]}" \
    --user-data-dir="$dir/browser" --window-size=1400,860 --screenshot="$PWD/docs/web.png" "$address"
