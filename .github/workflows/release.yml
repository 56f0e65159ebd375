# A tag such as v1.2.3 builds the wheels and the source distribution, and attaches them to a GitHub
# release. Started by hand, it builds and tries them, and releases nothing.
name: Release

on:
  push:
    tags: ["v[0-9]*"]
  workflow_dispatch:

permissions:
  contents: read

defaults:
  run:
    shell: bash

jobs:
  build:
    name: ${{ matrix.name }}
    runs-on: ${{ matrix.runner }}
    timeout-minutes: 45
    strategy:
      fail-fast: false
      # Each wheel is built on its own kind of machine, so that it can be tried there.
      matrix:
        include:
          - { name: linux-x86_64, runner: ubuntu-24.04 }
          - { name: linux-aarch64, runner: ubuntu-24.04-arm }
          - { name: macos-x86_64, runner: macos-15-intel }
          - { name: macos-arm64, runner: macos-15 }
          - { name: windows-x86_64, runner: windows-2025 }
    steps:
      - uses: actions/checkout@v7
        with:
          persist-credentials: false
      - uses: actions/setup-python@v7
        with:
          python-version: "3.13"
      - name: Install Rust
        run: |
          rustup toolchain install stable --profile minimal --no-self-update
          rustup default stable

      - name: Build the manylinux wheel and the source distribution
        if: runner.os == 'Linux'
        run: scripts/build-dist
      - name: Build the wheel
        if: runner.os != 'Linux'
        run: |
          python -m pip install --requirement scripts/requirements-dist.txt
          maturin build --release --out dist

      - name: Try the wheel
        run: python scripts/try_wheel.py dist/*.whl
      - name: Check that the tag is the wheel's version
        if: github.event_name == 'push'
        run: ls dist/docheck_cli-"${GITHUB_REF_NAME#v}"-*.whl

      - uses: actions/upload-artifact@v7
        with:
          name: ${{ matrix.name }}
          path: dist/*.whl
          if-no-files-found: error
      - uses: actions/upload-artifact@v7
        if: matrix.name == 'linux-x86_64'
        with:
          name: source
          path: dist/*.tar.gz
          if-no-files-found: error

  release:
    if: github.event_name == 'push'
    needs: build
    runs-on: ubuntu-24.04
    permissions:
      contents: write
    steps:
      - uses: actions/download-artifact@v8
        with:
          path: dist
          merge-multiple: true
      - name: Attach the files to a release
        run: gh release create "$GITHUB_REF_NAME" dist/* --verify-tag --generate-notes
        env:
          GH_TOKEN: ${{ github.token }}
          GH_REPO: ${{ github.repository }}
