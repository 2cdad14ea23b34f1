#!/usr/bin/env bash
# Makes docs/dashboard.svg: the real dashboard of the online shop after a run on a real testnet.
# It needs tmux and cargo.
set -euo pipefail

cd "$(dirname "${BASH_SOURCE[0]}")/.."
columns=108 rows=29

"${CARGO:-cargo}" build -p cusp -p cusp-tui --bin cusp --example svg
built=$(realpath "${CARGO_TARGET_DIR:-target}/debug")
dir=$(mktemp -d)

mux() { env -u TMUX -u NO_COLOR tmux -u -f /dev/null -S "$dir/.tmux" "$@"; }

clean_up() {
    mux kill-server 2>/dev/null || true
    "$built/cusp" testnet down --dir "$dir" && rm -rf "$dir"
}
trap clean_up EXIT

wait_for() {
    for _ in {1..600}; do
        if [[ $(mux capture-pane -p) == *"$1"* ]]; then return; fi
        sleep 0.1
    done
    echo "error: the dashboard never showed: $1" >&2
    exit 1
}

"$built/cusp" testnet up examples/online-shop.csv --dir "$dir" --delay 0.3 >/dev/null
mux new-session -d -x "$columns" -y "$rows" "$built/cusp" dashboard --home "$dir/Online Shop" \; set status off
wait_for 'peer running'
mux send-keys r
wait_for 'took'
wait_for 'R1 open'
mux capture-pane -epN | "$built/examples/svg" "$columns" "$rows" >"$dir/.svg"
cp "$dir/.svg" docs/dashboard.svg
