#!/usr/bin/env bash
# Installs or unpacks the Linux packages that build.sh made, outside the checkout, and runs each.
#
# Usage: packaging/check.sh FOLDER
#
# It needs root or sudo. All happens in namespaces of its own, with only loopback for a network, and
# the .deb goes into a throw-away overlay of this system, so nothing stays installed.
set -euo pipefail
if [[ ${1:-} != --isolated ]]; then
    # shellcheck source=packaging/cross/common.sh
    source "$(dirname "$0")/cross/common.sh"
    [[ $# -eq 1 && -f $1/SHA256SUMS ]] || die "usage: $0 FOLDER, where build.sh has written to FOLDER"
    need_packages iproute2 jq umoci
    scratch=$(mktemp -d)
    trap 'rmdir "$scratch"' EXIT
    as_root unshare --mount --net --pid --fork "$(realpath "$0")" --isolated "$(realpath "$1")" "$scratch"
    exit
fi

packages=$2
ip link set lo up
mount -t tmpfs tmpfs "$3"
cd "$3"
trap 'echo "error: line $LINENO of $0 failed" >&2' ERR
set -E

# Runs the demo with the command given, and looks for its finding.
runs_the_demo() {
    [[ $("$@" demo </dev/null) == *"1 focal point among 7 parties"* ]]
}

(cd "$packages" && sha256sum --check --quiet SHA256SUMS)

tar --extract --file "$packages"/cusp-*-linux-*.tar.gz
runs_the_demo ./cusp-*/cusp
grep --quiet '^curve25519-dalek .*BSD-3-Clause' cusp-*/THIRD-PARTY-LICENCES.txt
echo "ok: the archive"

mkdir system changes overlay
mount -t overlay overlay -o lowerdir=/,upperdir=changes,workdir=overlay system
mount --rbind /dev system/dev
mount -t proc proc system/proc
cp "$packages"/cusp_*.deb system/cusp.deb
as_cusp=(chroot --userspec cusp:cusp system /usr/bin/cusp --home /var/lib/cusp)
# Slim systems tell dpkg to leave out manuals.
chroot system dpkg --path-include '*' --install /cusp.deb >/dev/null
runs_the_demo "${as_cusp[@]}"
"${as_cusp[@]}" init --name Shop --listen /ip4/127.0.0.1/tcp/4001 &>/dev/null
grep --quiet --line-regexp 'ExecStart=/usr/bin/cusp run' system/lib/systemd/system/cusp.service
[[ -s system/usr/share/man/man1/cusp-assess.1.gz && -s system/usr/share/bash-completion/completions/cusp ]]
chroot system dpkg --purge cusp >/dev/null
[[ ! -e system/usr/bin/cusp && -s system/var/lib/cusp/identity.key ]]
echo "ok: the .deb"

mkdir layout
tar --extract --file "$packages"/cusp-*.oci.tar --directory layout
umoci unpack --image "layout:$(umoci list --layout layout)" bundle
# What a container engine would do with the image's own settings.
user=$(jq --raw-output '.process.user | "\(.uid):\(.gid)"' bundle/config.json)
mapfile -t environment < <(jq --raw-output '.process.env[]' bundle/config.json)
mapfile -t command < <(jq --raw-output '.process.args[]' bundle/config.json)
[[ $user != 0:* ]]
mkdir bundle/rootfs/{dev,proc}
mount --rbind /dev bundle/rootfs/dev
mount -t proc proc bundle/rootfs/proc
inside=(env --ignore-environment "${environment[@]}" "$(command -v chroot)" --userspec "$user" bundle/rootfs)
runs_the_demo "${inside[@]}" "${command[0]}"
"${inside[@]}" "${command[0]}" init --name Shop --listen /ip4/127.0.0.1/tcp/4001 &>/dev/null
"${inside[@]}" "${command[@]}" 2>peer.log &
peer=$!
until "${inside[@]}" /bin/sh -c 'cusp status --fail-on down' >/dev/null; do
    kill -0 $peer || { cat peer.log && exit 1; }
    sleep 0.2
done
kill $peer
wait $peer
echo "ok: the image, as user $user"
