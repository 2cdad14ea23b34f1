#!/usr/bin/env bash
# Tests firewalls, the relay and a partition, with real peers in network namespaces.
#
# Usage: testnet/netns.sh PATH_TO_CUSP
#
# It needs iproute2 and nftables, and either root or unprivileged user namespaces. Every host is a
# namespace of its own behind one router, which is a namespace too and has no way out.
set -euo pipefail

if [[ $# -ne 1 || ! -f $1 || ! -x $1 ]]; then
    echo "usage: $0 PATH_TO_CUSP" >&2
    exit 2
fi
binary=$(realpath "$1")
PATH=$PATH:/usr/sbin:/sbin
for tool in ip nft; do
    if ! command -v "$tool" >/dev/null; then
        echo "error: $tool is missing: install iproute2 and nftables" >&2
        exit 2
    fi
done
if [[ $EUID -ne 0 ]]; then
    if ! unshare --map-root-user --mount --net true 2>/dev/null; then
        echo "error: this needs root, or a kernel that allows unprivileged user namespaces" >&2
        exit 2
    fi
    # `ip netns` keeps its names under /run, so this process gets one of its own.
    exec unshare --map-root-user --mount --net \
        bash -c 'mount -t tmpfs tmpfs /run && exec bash "$@"' - "$0" "$binary"
fi

readonly patience=90 port=4001
work=$(mktemp -d)
prefix=cusp-${work##*.}
namespaces=()
declare -A pids ips
passed=0
failed=0

clean_up() {
    local name
    for name in "${!pids[@]}"; do halt "$name"; done
    for name in "${namespaces[@]}"; do ip netns delete "$prefix-$name"; done
    rm -rf "$work"
}
trap clean_up EXIT
trap 'exit 130' INT TERM

# The network

namespace() {
    ip netns add "$prefix-$1"
    namespaces+=("$1")
    ip -n "$prefix-$1" link set lo up
}

inside() { ip netns exec "$prefix-$1" "${@:2}"; }

# host NAME open|closed: a host whose firewall lets in replies, and if open also cusp's port.
host() {
    local name=$1 subnet=10.77.${#namespaces[@]} router=$prefix-router opening=
    namespace "$name"
    ip -n "$router" link add "$name" type veth peer name eth0 netns "$prefix-$name"
    ip -n "$router" address add "$subnet.1/24" dev "$name"
    ip -n "$router" link set "$name" up
    ip -n "$prefix-$name" address add "$subnet.2/24" dev eth0
    ip -n "$prefix-$name" link set eth0 up
    ip -n "$prefix-$name" route add default via "$subnet.1"
    ips[$name]=$subnet.2
    if [[ $2 == open ]]; then opening="tcp dport $port accept"; fi
    inside "$name" nft -f - <<NFT
table inet firewall {
    chain input {
        type filter hook input priority 0; policy drop;
        ct state established,related accept
        $opening
    }
}
NFT
}

# The router drops everything without a word, so neither end is told that a connection is dead.
partition() {
    inside router nft -f - <<NFT
table inet partition {
    chain forward { type filter hook forward priority 0; policy drop; }
}
NFT
}

heal() { inside router nft delete table inet partition; }

bytes_into() { inside "$1" cat /sys/class/net/eth0/statistics/rx_bytes; }

# The parties

# cusp HOST ARGS: runs cusp on that host, in its home.
cusp() { inside "$1" "$binary" --home "$work/$1" "${@:2}" 2>>"$work/$1.log"; }

address() { echo "/ip4/${ips[$1]}/tcp/$port"; }

# start HOST run|relay
start() {
    # Not through a function, so that the pid is cusp's own and not a subshell's.
    ip netns exec "$prefix-$1" "$binary" --home "$work/$1" "$2" 2>>"$work/$1.log" &
    pids[$1]=$!
    eventually test -S "$work/$1/control.sock"
}

halt() {
    kill -KILL "${pids[$1]}" 2>/dev/null || true
    wait "${pids[$1]}" 2>/dev/null || true
    unset "pids[$1]"
    rm -f "$work/$1/control.sock"
}

# pair CUSTOMER SUPPLIER [FLAGS]: `cusp allow` there, and the line that it prints here.
pair() {
    local line
    read -ra line < <(cusp "$2" allow "$1" "$(cusp "$1" id)" "${@:3}")
    cusp "$1" "${line[@]:1}"
}

# The checks

eventually() {
    local deadline=$((SECONDS + patience))
    until "$@"; do
        ((SECONDS < deadline)) || return 1
        sleep 0.2
    done
}

# says TEXT HOST ARGS: whether the command's JSON holds TEXT.
says() {
    cusp "${@:2}" --json >"$work/last" || true
    grep -qF -- "$1" "$work/last"
}

# The status sends nothing, so waiting on it shows what the peers do by themselves.
is_up() { grep -qE '"state":"(connected|relayed)"' "$work/last"; }
connected() { says '"running":true' "$1" status && is_up; }
disconnected() { says '"running":true' "$1" status && ! is_up; }
received() { cusp "$1" status --json | grep -o '"bytes_received":[0-9]*' | cut -d: -f2; }

check() {
    local began=$SECONDS
    if "${@:2}"; then
        passed=$((passed + 1))
        echo "ok      $1 ($((SECONDS - began)) s)"
    else
        failed=$((failed + 1))
        echo "FAILED  $1"
        { head -c 2000 "$work/last" && tail -n 5 "$work"/*.log; } >&2
    fi
}

readonly clear='"verdict":"clear"' whole='"blind_spots":{"opaque":3000}'
readonly unreachable='"blind_spots":{"unreachable":1}'

namespace router
inside router sh -c 'echo 1 >/proc/sys/net/ipv4/ip_forward'
host shop open
host billing closed
host relay open
host clinic closed
host cloud closed

echo "A supplier with no open port"
for name in shop billing; do
    cusp "$name" init --name "$name" --listen "/ip4/0.0.0.0/tcp/$port"
done
pair shop billing
for name in shop billing; do
    cusp "$name" confirm
    start "$name" run
done
check "its firewall keeps the customer out, and the doctor says so" \
    says "a firewall is in the way" shop doctor
cusp shop remove billing
pair shop billing --dial "$(address shop)"
cusp shop confirm
check "it dials out" eventually connected shop
check "it answers a walk over that connection" says "$clear" shop assess --mode blinded
check "and standing" eventually says "$clear" shop assess --mode standing

echo "Two parties with no open port"
cusp relay init --name relay --listen "$(address relay)"
start relay relay
cusp clinic init --name clinic
place=$(cusp relay relay allow clinic "$(cusp clinic id)")
cusp cloud init --name cloud --listen "$place"
cusp relay relay allow cloud "$(cusp cloud id)" >/dev/null
{ echo name && seq -f 'Company %04g' 3000; } >"$work/list.csv"
cusp cloud import "$work/list.csv" >/dev/null
pair clinic cloud
for name in cloud clinic; do
    cusp "$name" confirm
    start "$name" run
done
check "they meet at the relay" eventually connected clinic
check "standing comes through it" eventually says "$whole" clinic assess --mode standing
answers=$(received clinic) wire=$(bytes_into clinic)
check "so does a walk over 3,000 sub-processors" says "$whole" clinic assess --mode blinded
answers=$(($(received clinic) - answers)) wire=$(($(bytes_into clinic) - wire))
check "whose answer is above 128 KiB: $answers bytes, $wire on the wire" \
    test "$answers" -gt 131072 -a "$wire" -gt "$answers"
check "the doctor finds the link sound, and relayed" says '"relayed":true' clinic doctor
halt relay
check "without the relay the supplier is a blind spot" \
    says "$unreachable" clinic assess --mode blinded
start relay relay
check "the link returns with the relay" eventually connected clinic

echo "A partition"
partition
check "a walk gives a blind spot" says "$unreachable" shop assess --mode blinded
for name in billing clinic cloud; do
    check "$name notices with nothing to ask" eventually disconnected "$name"
done
heal
check "the dialled-out link heals by itself" eventually connected shop
check "the relayed link heals by itself" eventually connected clinic
check "the next walk is whole" says "$clear" shop assess --mode blinded
check "and through the relay" says "$whole" clinic assess --mode blinded

echo "Hosts that restart unseen, so that their partners hold dead connections"
partition
for name in billing cloud; do
    halt "$name"
    # A reboot forgets its sockets, and would not go on trying to close them.
    inside "$name" ss --kill --tcp state all >/dev/null 2>&1 || true
    start "$name" run
done
heal
check "the supplier that dials out is back" eventually connected billing
check "the next walk is whole" says "$clear" shop assess --mode blinded
check "the supplier behind the relay is back" eventually connected cloud
check "and its next walk is whole" says "$whole" clinic assess --mode blinded

echo "$passed passed, $failed failed"
((failed == 0))
