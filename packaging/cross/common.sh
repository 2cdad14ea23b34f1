# shellcheck shell=bash
# What the packaging scripts share. They source it; it does nothing by itself.

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/../.." && pwd)
# Toolchains, the Wine prefix and the cross builds all live here, apart from the ordinary build.
work=${CUSP_CROSS_DIR:-${CARGO_TARGET_DIR:-$root/target}/cross}
mkdir -p "$work"
PATH=$PATH:/usr/sbin:/sbin

die() {
    echo "error: $*" >&2
    exit 1
}

as_root() {
    if ((EUID == 0)); then "$@"; else sudo "$@"; fi
}

# Installs those of the named Debian packages that are missing.
need_packages() {
    local package missing=()
    for package; do
        [[ $(dpkg-query -W -f '${db:Status-Status}' "$package" 2>/dev/null) == installed ]] || missing+=("$package")
    done
    ((${#missing[@]})) || return 0
    as_root apt-get update -qq
    as_root env DEBIAN_FRONTEND=noninteractive \
        apt-get install -qq --yes --no-remove --no-install-recommends "${missing[@]}" >/dev/null
}

# Whether the step called $1 has already been done for the inputs that $2 describes. `mark_done` records it.
is_done() { [[ $(cat "$work/$1.done" 2>/dev/null) == "$2" ]]; }
mark_done() { echo "$2" >"$work/$1.done"; }

# Debian packages a current compiler with the source of its standard library, but no built library for
# Windows or macOS. This builds one for the target $1, and does nothing if the compiler has not changed.
# With `check` as $2, it makes only what a type check needs.
need_standard_library() {
    need_packages rustc-web cargo-web rust-web-src
    local target=$1 source=/usr/lib/rustlib/src/rust/library version object
    local scratch=$work/std-$target libraries=$work/sysroot/lib/rustlib/$target/lib
    version=$(/usr/bin/rustc --version)
    is_done "std-$target" "$version" && return
    rm -rf "$scratch" "$libraries"
    mkdir -p "$libraries"
    # The standard library uses unstable features. cusp itself is built without this.
    local unstable=(env --chdir "$source" RUSTC_BOOTSTRAP=1)
    "${unstable[@]}" RUSTC=/usr/bin/rustc RUSTFLAGS='-Z force-unstable-if-unmarked -C embed-bitcode=yes' \
        CARGO_PROFILE_RELEASE_STRIP=none /usr/bin/cargo "${2:-build}" --quiet --locked --release \
        --target "$target" --target-dir "$scratch" --package sysroot --features panic-unwind,backtrace
    if [[ $target == *-windows-gnu ]]; then
        for object in rsbegin rsend; do
            "${unstable[@]}" /usr/bin/rustc --target "$target" --emit obj -o "$libraries/$object.o" \
                "rtstartup/$object.rs"
        done
    fi
    find "$scratch/$target/release/deps" \( -name '*.rlib' -o -name '*.rmeta' \) -exec cp -t "$libraries" {} +
    rm -rf "$scratch"
    mark_done "std-$target" "$version"
}

# Points cargo at Debian's compiler and at the library that `need_standard_library` built for $1.
use_standard_library() {
    local variable=CARGO_TARGET_${1//-/_}
    # Flags for one target are added to those of .cargo/config.toml, which RUSTFLAGS would replace.
    export "${variable^^}_RUSTFLAGS=--sysroot=$work/sysroot" "${variable^^}_RUSTDOCFLAGS=--sysroot=$work/sysroot"
    export RUSTC=/usr/bin/rustc RUSTDOC=/usr/bin/rustdoc
}

# Runs cargo for the target $1, in a build folder of its own. The binary lands in $work/build/$1/PROFILE.
cargo_for() {
    export CARGO_BUILD_TARGET=$1 CARGO_TARGET_DIR=$work/build CARGO_BUILD_BUILD_DIR=$work/build
    (cd "$root" && cargo "${@:2}")
}

# Installs zig, which compiles C and links for systems other than this one, and sets ZIG to its path.
need_zig() {
    local version=0.17.1
    if ! is_done zig $version; then
        python3 -c 'import ensurepip' 2>/dev/null || need_packages python3-venv
        python3 -m venv --clear "$work/zig"
        "$work/zig/bin/pip" install --quiet --no-compile --disable-pip-version-check ziglang==$version
        mark_done zig $version
    fi
    ZIG=$(echo "$work"/zig/lib/python*/site-packages/ziglang/zig)
    export ZIG ZIG_GLOBAL_CACHE_DIR=$work/zig/cache ZIG_LOCAL_CACHE_DIR=$work/zig/cache
}
