# Builds the packages on Linux, Windows and macOS, and gathers them in a draft release.
#
# This workflow has never been run. docs/install.md says what has been tried, and where.

name: Release

on:
  push:
    tags: ["v*"]
  workflow_dispatch:

permissions:
  contents: read

defaults:
  run:
    shell: bash

jobs:
  linux:
    runs-on: ubuntu-24.04
    steps:
      - uses: actions/checkout@v4
        with:
          persist-credentials: false
      # The image takes its C library from the system that builds it, which must be Debian 12.
      - name: Build the archive, the .deb and the image
        run: >-
          docker run --rm --volume "$PWD:/cusp" --workdir /cusp
          --env SOURCE_DATE_EPOCH="$(git log -1 --format=%ct)"
          rust:1.95-bookworm packaging/build.sh --out dist archive deb image
      - name: Install and run each
        run: packaging/check.sh dist
        env:
          CUSP_CROSS_DIR: ${{ runner.temp }}/cross
      - uses: actions/upload-artifact@v4
        with:
          name: linux
          path: dist/cusp*
          if-no-files-found: error

  desktop:
    strategy:
      fail-fast: false
      matrix:
        include:
          - runner: windows-2025
            target: x86_64-pc-windows-msvc
            binary: cusp.exe
            package: windows-x86_64.zip
          - runner: macos-15
            target: aarch64-apple-darwin
            binary: cusp
            package: macos-aarch64.tar.gz
    runs-on: ${{ matrix.runner }}
    env:
      RUSTUP_TOOLCHAIN: "1.95"
      # Users then need no Visual C++ runtime. Unlike RUSTFLAGS, this adds to .cargo/config.toml.
      CARGO_TARGET_X86_64_PC_WINDOWS_MSVC_RUSTFLAGS: -C target-feature=+crt-static
    steps:
      - name: Keep the line endings of the tests' inputs
        run: git config --global core.autocrlf false
      - uses: actions/checkout@v4
        with:
          persist-credentials: false
      - uses: actions/setup-python@v5
        with:
          python-version: "3.12"
      - run: rustup toolchain install "$RUSTUP_TOOLCHAIN" --profile minimal
      - run: cargo test --locked --workspace
      - run: cargo build --locked --release --package cusp
      - run: target/release/${{ matrix.binary }} demo
      - name: Pack the binary with its licences
        run: |
          version=$(target/release/${{ matrix.binary }} --version | cut -d' ' -f2)
          mkdir dist
          python packaging/licences.py ${{ matrix.target }} >licences.txt
          SOURCE_DATE_EPOCH=$(git log -1 --format=%ct) python packaging/archive.py \
            target/release/${{ matrix.binary }} licences.txt "dist/cusp-$version-${{ matrix.package }}"
      - uses: actions/upload-artifact@v4
        with:
          name: ${{ matrix.target }}
          path: dist/cusp*
          if-no-files-found: error

  draft:
    if: github.ref_type == 'tag'
    needs: [linux, desktop]
    runs-on: ubuntu-24.04
    permissions:
      contents: write
    steps:
      - uses: actions/download-artifact@v4
        with:
          merge-multiple: true
      - run: sha256sum cusp* >SHA256SUMS
      # A draft is seen by maintainers only, until one of them publishes it.
      - run: gh release create "$GITHUB_REF_NAME" --draft --verify-tag --notes "" cusp* SHA256SUMS
        env:
          GH_TOKEN: ${{ github.token }}
          GH_REPO: ${{ github.repository }}
