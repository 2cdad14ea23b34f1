#!/usr/bin/env bash
# Runs a command where `wine` works, on a network of its own that has only loopback:
#
#     packaging/cross/wine.sh wine cusp.exe demo
#
# Wine's server owns every socket, so all that is to meet on that network must run within one call.
# It needs root, or a kernel that allows unprivileged user namespaces.
set -euo pipefail
[[ ${CUSP_WINE_STAGE:-} == ready ]] && exec "$@"
# shellcheck source=packaging/cross/common.sh
source "$(dirname "$0")/common.sh"

if [[ ${CUSP_WINE_STAGE:-} != isolated ]]; then
    # Without the preloader, a program now and then fails to start, as its addresses are taken.
    need_packages wine wine64 wine64-preloader iproute2 gcc-mingw-w64-x86-64-win32
    mapped=()
    ((EUID == 0)) || mapped=(--map-root-user)
    CUSP_WINE_STAGE=isolated exec unshare "${mapped[@]}" --net "$0" "$@"
fi

export CUSP_WINE_STAGE=ready WINEPREFIX=$work/wine WINEDEBUG=${WINEDEBUG:--all} LC_ALL=C.UTF-8
# No installers for .NET and HTML, no entries in the desktop's menus, and no real browser.
export WINEDLLOVERRIDES='mscoree,mshtml,winemenubuilder.exe,winebrowser.exe='
unset DISPLAY WAYLAND_DISPLAY
ip link set lo up
mkdir -p "$WINEPREFIX"
exec {turn}>"$work/wine.lock"
flock "$turn"

# Started here, Wine's own processes hold no pipe that a test waits on.
trap 'wineserver --kill; wineserver --wait' EXIT
wineserver --persistent </dev/null &>/dev/null {turn}>&-
wineboot </dev/null &>"$work/wine.log" {turn}>&- || die "Wine does not start: see $work/wine.log"
# Wine 8 would claim to be Windows 7, which Rust no longer supports.
winecfg -v win10 </dev/null &>>"$work/wine.log" {turn}>&-

random=$WINEPREFIX/drive_c/windows/system32/bcryptprimitives.dll
[[ -f $random ]] || x86_64-w64-mingw32-gcc -shared -o "$random" "$root/packaging/cross/random.c" -lbcrypt
"$@" {turn}>&-
