#!/usr/bin/env bash
# Builds cusp's packages for x86-64, on Debian 12, and first installs whatever that needs.
#
# Usage: packaging/build.sh [--profile NAME] [--out FOLDER] [zip] [archive] [deb] [image]
#
# With no kind named it builds all four. They go to target/dist, with their checksums in SHA256SUMS.
# `--profile dev` makes quick, unoptimised packages, which are only good for trying this script.
set -euo pipefail
# shellcheck source=packaging/cross/common.sh
source "$(dirname "$0")/cross/common.sh"

readonly linux=x86_64-unknown-linux-gnu windows=x86_64-pc-windows-gnu glibc=2.28
# The image's user, by the number that other images use for one with no rights.
readonly image_user=65532

target_dir=${CARGO_TARGET_DIR:-$root/target}
profile=release out=$target_dir/dist kinds=()
while (($#)); do
    case $1 in
    --profile) profile=${2:?a profile} && shift ;;
    --out) out=${2:?a folder} && shift ;;
    zip | archive | deb | image) kinds+=("$1") ;;
    *) die "usage: $0 [--profile NAME] [--out FOLDER] [zip] [archive] [deb] [image]" ;;
    esac
    shift
done
((${#kinds[@]})) || kinds=(zip archive deb image)
[[ -z ${RUSTFLAGS:-} ]] || die "unset RUSTFLAGS: it replaces the flags that bring in the fast curve code"
[[ $profile == dev ]] && profile_folder=debug || profile_folder=$profile

mkdir -p "$out"
out=$(realpath "$out")
stage=$(mktemp -d)
trap 'rm -rf "$stage"' EXIT
umask 022
cd "$root"
version=$(cargo pkgid --package cusp)
version=${version##*[@#]}
# Every file in a package bears the time of the last commit.
SOURCE_DATE_EPOCH=${SOURCE_DATE_EPOCH:-$(git log -1 --format=%ct 2>/dev/null || date +%s)}
export SOURCE_DATE_EPOCH
need_packages binutils

# The fast curve code is the only user of this instruction, and its absence would only show as slowness.
check_curve_code() {
    grep --quiet --max-count=1 vpmadd52 <(objdump --disassemble --no-show-raw-insn "$1") ||
        die "$1 lacks the fast curve code"
}

# Makes $stage/cusp and its licences, once for the three packages that hold them.
need_linux_binary() {
    [[ -f $stage/cusp ]] && return
    need_zig
    # Only the link decides which glibc a program needs, and zig can link against an old one.
    ZIG_TARGET=x86_64-linux-gnu.$glibc cargo rustc --locked --profile "$profile" --package cusp --bin cusp -- \
        -C linker="$root/packaging/cross/zig-cc.sh" -C linker-flavor=gcc -C linker-features=-lld
    install "$target_dir/$profile_folder/cusp" "$stage/cusp"
    local newest
    newest=$(objdump --dynamic-syms "$stage/cusp" | grep -oP 'GLIBC_\K[\d.]+' | cat - <(echo $glibc) | sort -V | tail -1)
    [[ $newest == "$glibc" ]] || die "the binary needs glibc $newest, not $glibc"
    check_curve_code "$stage/cusp"
    python3 packaging/licences.py $linux >"$stage/THIRD-PARTY-LICENCES.txt"
}

# Puts the binary and the licences under the prefix $1.
install_program() {
    install -D "$stage/cusp" "$1/bin/cusp"
    install -D --mode 644 --target-directory "$1/share/doc/cusp" LICENSE-* "$stage/THIRD-PARTY-LICENCES.txt"
}

build_zip() {
    local binary=$work/build/$windows/$profile_folder/cusp.exe
    packaging/cross/windows.sh build --locked --profile "$profile" --package cusp
    check_curve_code "$binary"
    python3 packaging/licences.py $windows --also /usr/share/doc/mingw-w64-common/copyright >"$stage/windows.txt"
    python3 packaging/archive.py "$binary" "$stage/windows.txt" "$out/cusp-$version-windows-x86_64.zip"
}

build_archive() {
    need_linux_binary
    python3 packaging/archive.py "$stage/cusp" "$stage/THIRD-PARTY-LICENCES.txt" "$out/cusp-$version-linux-x86_64.tar.gz"
}

build_deb() {
    need_linux_binary
    local tree=$stage/deb size
    local share=$tree/usr/share
    install_program "$tree/usr"
    mkdir -p "$tree"/{DEBIAN,lib/systemd/system} \
        "$share"/{bash-completion/completions,zsh/vendor-completions,fish/vendor_completions.d}
    sed 's|/usr/local/bin/cusp|/usr/bin/cusp|' packaging/cusp.service >"$tree/lib/systemd/system/cusp.service"
    "$stage/cusp" man --dir "$share/man/man1"
    gzip --best --no-name "$share"/man/man1/*
    "$stage/cusp" completions bash >"$share/bash-completion/completions/cusp"
    "$stage/cusp" completions zsh >"$share/zsh/vendor-completions/_cusp"
    "$stage/cusp" completions fish >"$share/fish/vendor_completions.d/cusp.fish"
    install --mode 644 --target-directory "$share/doc/cusp" packaging/debian/copyright
    # The manual is that of the archive, so that its links hold here too.
    python3 packaging/archive.py "$stage/cusp" "$stage/THIRD-PARTY-LICENCES.txt" "$stage/manual.tar.gz"
    tar --extract --file "$stage/manual.tar.gz" --strip-components 1 --exclude manual/cusp --directory "$share/doc/cusp"
    size=$(du --summarize --apparent-size -k "$tree" | cut -f1)
    (cd "$tree" && find usr lib -type f -print0 | sort -z | xargs -0 md5sum) >"$tree/DEBIAN/md5sums"
    sed "s/@VERSION@/$version/; s/@GLIBC@/$glibc/; s/@SIZE@/$size/" packaging/debian/control >"$tree/DEBIAN/control"
    install --target-directory "$tree/DEBIAN" packaging/debian/{postinst,prerm,postrm}
    # The dpkg of a system as old as that glibc cannot read zstd.
    dpkg-deb --root-owner-group -Zgzip --build "$tree" "$out/cusp_${version}_amd64.deb" >/dev/null
}

build_image() {
    need_linux_binary
    need_packages umoci
    local tree=$stage/image layer=$stage/layer.tar image=$stage/oci:$version library package created
    install_program "$tree/usr"
    # `on_change` needs a shell. It and the C library are those of this host.
    install -D /bin/dash "$tree/bin/sh"
    for library in $(ldd "$stage/cusp" /bin/dash | grep -oP '/\S+(?= \()' | sort -u); do
        install -D "$library" "$tree$library"
    done
    for package in libc6 dash; do
        install -D --mode 644 "/usr/share/doc/$package/copyright" "$tree/usr/share/doc/$package/copyright"
        dpkg-query --show "$package" >"$tree/usr/share/doc/$package/version"
    done
    cp -r /usr/share/common-licenses "$tree/usr/share/"
    mkdir "$tree/etc"
    mkdir --mode 1777 "$tree/tmp"
    mkdir --mode 700 "$stage/data"
    echo "cusp:x:$image_user:$image_user::/data:/bin/sh" >"$tree/etc/passwd"
    echo "cusp:x:$image_user:" >"$tree/etc/group"

    local tar=(tar --file "$layer" --sort name --numeric-owner --mtime "@$SOURCE_DATE_EPOCH")
    "${tar[@]}" --create --owner 0 --group 0 --directory "$tree" .
    "${tar[@]}" --append --owner $image_user --group $image_user --directory "$stage" ./data
    created=$(date --utc --date "@$SOURCE_DATE_EPOCH" +%FT%TZ)
    umoci init --layout "$stage/oci"
    umoci new --image "$image"
    umoci raw add-layer --image "$image" --history.created "$created" "$layer"
    umoci config --image "$image" --no-history --created "$created" --os linux --architecture amd64 \
        --config.user $image_user:$image_user --config.volume /data --config.workingdir /data \
        --config.env CUSP_HOME=/data/home --config.env PATH=/usr/bin:/bin \
        --config.entrypoint /usr/bin/cusp --config.cmd run \
        --config.label org.opencontainers.image.title=cusp --config.label org.opencontainers.image.version="$version"
    umoci gc --layout "$stage/oci"
    tar --create --file "$out/cusp-$version-image-amd64.oci.tar" --sort name --owner 0 --group 0 --numeric-owner \
        --mode a+rX --mtime "@$SOURCE_DATE_EPOCH" --directory "$stage/oci" oci-layout index.json blobs
}

for kind in "${kinds[@]}"; do
    "build_$kind"
done
cd "$out"
sha256sum cusp[-_]"$version"[-_]* | tee SHA256SUMS
