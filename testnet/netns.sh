#!/usr/bin/env bash
# Tests firewalls, the relay, a partition, proxies and silent name servers, with real peers in
# network namespaces.
#
# Usage: testnet/netns.sh PATH_TO_CUSP
#
# It needs the Debian packages named below, and either root or unprivileged user namespaces. Every
# host is a namespace of its own behind one router, which is a namespace too and has no way out.
set -euo pipefail

if [[ $# -ne 1 || ! -f $1 || ! -x $1 ]]; then
    echo "usage: $0 PATH_TO_CUSP" >&2
    exit 2
fi
binary=$(realpath "$1")
PATH=$PATH:/usr/sbin:/sbin
packages="iproute2 nftables dnsmasq-base tinyproxy-bin microsocks"
for tool in ip nft dnsmasq tinyproxy microsocks; do
    if ! command -v "$tool" >/dev/null; then
        echo "error: $tool is missing: install $packages" >&2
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
    : >"$work/$1.resolv"
}

# become HOST COMMAND: turns this shell into COMMAND on that host, with the host's own name servers.
# `ip netns exec` gives each command mounts of its own, so the real resolv.conf is not touched.
become() {
    # shellcheck disable=SC2016
    exec ip netns exec "$prefix-$1" \
        sh -c 'mount --bind "$0" /etc/resolv.conf && exec "$@"' "$work/$1.resolv" "${@:2}"
}

inside() { (become "$@"); }

# name_servers HOST SERVER...
name_servers() {
    local server
    for server in "${@:2}"; do echo "nameserver ${ips[$server]}"; done >"$work/$1.resolv"
}

# serve NAME HOST COMMAND: runs COMMAND on that host until `halt NAME`.
serve() {
    become "${@:2}" >>"$work/$1.log" 2>&1 &
    pids[$1]=$!
}

listens() { [[ -n $(inside "$1" ss --no-header --listening --tcp --udp "sport = :$2") ]]; }

# host NAME open|closed [PORTS]: a host whose firewall lets in replies, and if open also PORTS, or
# else cusp's port.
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
    if [[ $2 == open ]]; then opening="meta l4proto { tcp, udp } th dport { ${3:-$port} } accept"; fi
    inside "$name" nft -f - <<NFT
table inet firewall {
    chain input {
        type filter hook input priority 0; policy drop;
        ct state established,related accept
        iif lo accept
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
    serve "$1" "$1" "$binary" --home "$work/$1" "$2"
    eventually test -S "$work/$1/control.sock"
}

halt() {
    kill -KILL "${pids[$1]}" 2>/dev/null || true
    wait "${pids[$1]}" 2>/dev/null || true
    unset "pids[$1]"
    rm -f "$work/$1/control.sock"
}

# set_proxy HOST URL
set_proxy() { sed -i -e "1i proxy = \"$2\"" -e '/^proxy = /d' "$work/$1/cusp.toml"; }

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
never_shown() { ! grep -qF -- "$1" "$work/last" "$work/$2.log"; }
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

echo "A customer whose only way out is a proxy"
host dns open 53
host proxy open "3128, 1080"
host bank open "443, $port"
host office closed
ip -n "$prefix-office" route delete default
ip -n "$prefix-office" route add "${ips[proxy]}" via "${ips[office]%.2}.1"
name_servers proxy dns
serve dns dns dnsmasq --no-daemon --conf-file=/dev/null --no-resolv --no-hosts --local=/test/ \
    --host-record="bank.test,${ips[bank]}"
printf '%s\n' "Port 3128" "Listen ${ips[proxy]}" "ConnectPort 443" "BasicAuth ann s3cret" \
    >"$work/tinyproxy.conf"
serve http proxy tinyproxy -d -c "$work/tinyproxy.conf"
serve socks proxy microsocks -i "${ips[proxy]}" -p 1080 -u ann -P s3cret
eventually listens dns 53
eventually listens proxy 3128
eventually listens proxy 1080
cusp bank init --name bank --listen /ip4/0.0.0.0/tcp/443 --announce /dns/bank.test/tcp/443
cusp office init --name office
pair office bank
for name in bank office; do cusp "$name" confirm; done
start bank run
check "with no proxy set, the supplier is a blind spot" \
    says "$unreachable" office assess --mode blinded
https_proxy=http://ann:s3cret@${ips[proxy]}:3128 \
    check "the doctor points out the proxy in the environment" says '"check":"proxy"' office doctor
check "and does not repeat its password" never_shown s3cret office
for proxy in "http://USER@${ips[proxy]}:3128" "socks5://USER@${ips[proxy]}:1080"; do
    kind=${proxy%%:*}
    set_proxy office "${proxy/USER/ann:guess}"
    check "$kind: a wrong password is named" says "does not accept the user name" office doctor
    set_proxy office "${proxy/USER/ann:s3cret}"
    check "$kind: a walk is whole" says "$clear" office assess --mode blinded
    check "$kind: and so is standing" says "$clear" office assess --mode standing
done
set_proxy office "http://ann:s3cret@${ips[proxy]}:3128"
cusp office add bank "/dns/bank.test/tcp/$port/p2p/$(cusp bank id)"
check "a port that the proxy forbids is named" says "refuses to connect there" office doctor
check "no message holds the password" never_shown s3cret office

echo "Name servers that never answer, before one that does"
host branch closed
cusp branch init --name branch
pair branch bank
cusp branch confirm
name_servers branch billing dns
check "after one, a walk is whole" says "$clear" branch assess --mode blinded
name_servers branch billing clinic dns
check "after two, a walk is whole" says "$clear" branch assess --mode blinded
name_servers branch billing
check "with no other, the doctor blames the name" says "does not resolve" branch doctor

echo "$passed passed, $failed failed"
((failed == 0))
