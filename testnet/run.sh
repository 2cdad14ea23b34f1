#!/usr/bin/env bash
# Starts one peer for each party of a graph, shows dashboards, and ends the peers afterwards.
set -euo pipefail

usage() {
    cat <<'TEXT'
Usage: testnet/run.sh [GRAPH]

Starts a testnet from GRAPH (default: examples/online-shop.csv) in a temporary folder. With tmux it
shows the dashboards of the controller, a cusp and a focal point; without, the controller's. With no
terminal it prints their results. Quitting ends the peers and removes the folder.

  CUSP   the binary to use (default: build it with cargo, or else the one on the PATH)
  DELAY  seconds that each peer sits on its answer (default: 0.7)
  EPOCH  seconds between standing results (default: 30)
TEXT
}

case ${1:-} in -h | --help) usage && exit ;; esac
if (($# > 1)); then usage >&2 && exit 2; fi

repo=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
graph=${1:-$repo/examples/online-shop.csv}

if [[ -n ${CUSP:-} ]]; then
    cusp=$(command -v "$CUSP") || { echo "error: cannot run CUSP=$CUSP" >&2 && exit 1; }
elif command -v cargo >/dev/null; then
    (cd "$repo" && cargo build --locked -p cusp)
    cusp=$(cd "$repo" && realpath "${CARGO_TARGET_DIR:-target}/debug/cusp")
else
    cusp=$(command -v cusp) || { echo "error: install cargo or cusp, or set CUSP" >&2 && exit 1; }
fi
cusp=$(realpath "$cusp")

dir=$(mktemp -d "${TMPDIR:-/tmp}/cusp-testnet.XXXXXX")

# A server of its own leaves the user's sessions and settings alone.
mux() { env -u TMUX tmux -u -f /dev/null -S "$dir/.tmux" "$@"; }

# Bash acts on a signal only between foreground commands, so this waits for a background one.
shown=
show() {
    "$@" <&0 &
    shown=$!
    wait "$shown"
    shown=
}

clean_up() {
    trap '' HUP INT TERM
    if [[ -n $shown ]] && kill "$shown" 2>/dev/null; then wait "$shown" || true; fi
    if [[ -S $dir/.tmux ]]; then mux kill-server 2>/dev/null || true; fi
    # The homes are how the peers are found, so they stay if any peer does.
    if [[ ! -e $dir/.testnet.json ]] || "$cusp" testnet down --dir "$dir" 2>/dev/null; then
        rm -rf "$dir"
    else
        echo "error: some peers may be left: run cusp testnet down --dir $dir" >&2
    fi
}
trap clean_up EXIT
trap 'exit 130' HUP INT TERM

echo "Starting the peers in $dir" >&2
tour=$("$cusp" testnet up "$graph" --dir "$dir" --delay "${DELAY:-0.7}" --epoch "${EPOCH:-30}" --tour)
roles=() homes=() services=()
while IFS=$'\t' read -r role home service; do
    roles+=("$role") homes+=("$home") services+=("$service")
done <<<"$tour"

if [[ ! -t 0 || ! -t 1 || ${TERM:-dumb} == dumb ]]; then
    for i in "${!roles[@]}"; do
        printf '\n== %s, %s\n\n' "${homes[i]##*/}" "${roles[i]}"
        "$cusp" assess --mode standing --home "${homes[i]}" --service="${services[i]}"
    done
    exit
fi

if ! command -v tmux >/dev/null; then
    echo "With tmux you would see these side by side. In other terminals, run:"
    for i in "${!roles[@]}"; do
        printf '  %q dashboard --home %q --service=%q  # %s\n' "$cusp" "${homes[i]}" "${services[i]}" "${roles[i]}"
    done
    read -rp "Press Enter for the controller's dashboard. Quitting it ends the testnet. "
    show "$cusp" dashboard --home "${homes[0]}" --service="${services[0]}"
    exit
fi

read -r rows columns < <(stty size)
count=${#roles[@]}
# A dashboard needs 38 columns, and a border stands between two.
side_by_side=$((columns >= 39 * count - 1))

for i in "${!roles[@]}"; do
    # Quitting any one dashboard ends them all. Names reach the shell as arguments, never as code.
    # shellcheck disable=SC2016
    pane=(sh -c '"$@"; tmux detach-client -s 0; read -r _' sh
        "$cusp" dashboard --home "${homes[i]}/" --service="${services[i]/%;/\\;}")
    if ((i == 0)); then
        mux new-session -d -x "$columns" -y "$rows" -n "${roles[i]}" "${pane[@]}"
    elif ((side_by_side)); then
        mux split-window -h "${pane[@]}"
        mux select-layout even-horizontal
    else
        mux new-window -n "${roles[i]}" "${pane[@]}"
    fi
    mux select-pane -T "${roles[i]}"
done

mux set -s escape-time 20 \; set -g mouse on \; set -g status-style reverse \; \
    set -g status-left-length 100 \; set -g status-right-length 100 \; set -g status-right ''
if ((side_by_side)); then
    mux set -g pane-border-status top \; set -g pane-border-format ' #{pane_title} ' \; \
        set -g window-status-current-format '' \; \
        set -g status-left ' Press r in the controller.  Ctrl-O or a click: next party.  q: end the testnet.' \; \
        set-hook -g window-resized 'select-layout even-horizontal' \; \
        bind -n C-o select-pane -t :.+ \; select-pane -t :.0
else
    mux set -g status-left ' Ctrl-O: next party ' \; set -g window-status-format ' #W ' \; \
        set -g window-status-current-format '[#W]' \; bind -n C-o next-window \; select-window -t :0
fi
show env -u TMUX tmux -u -S "$dir/.tmux" attach >/dev/null
# Detached in the middle of a redraw, tmux 3.3 leaves bracketed paste on.
printf '\e[?2004l'
echo "Ending the testnet." >&2
