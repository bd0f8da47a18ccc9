name: Systems

on: [push, pull_request]

permissions:
  contents: read

env:
  # The tests that need no shell but bash, and no tools of GNU's.
  TESTS: ^(test_|example_|any_system)
  OMP_WAIT_POLICY: passive

jobs:
  linux:
    runs-on: ubuntu-24.04
    steps:
      - uses: actions/checkout@v4
      - run: bash cmake/quickstart.sh test

  macos:
    strategy:
      fail-fast: false
      matrix:
        runner: [macos-15, macos-15-intel]
    runs-on: ${{ matrix.runner }}
    steps:
      - uses: actions/checkout@v4
      - run: /bin/bash cmake/quickstart.sh run
      - run: cmake -S . -B build -DPOMP_BUILD_TESTS=ON && cmake --build build --parallel 3
      - run: ctest --test-dir build --parallel 3 --output-on-failure --tests-regex "$TESTS"

  windows:
    runs-on: windows-2022
    defaults:
      run:
        shell: msys2 {0}
    steps:
      - uses: actions/checkout@v4
      - uses: msys2/setup-msys2@v2
        with:
          msystem: UCRT64
          install: git
          pacboy: gcc:p cmake:p ninja:p zlib:p python:p
      - run: bash cmake/quickstart.sh run
      - run: cmake -S . -B build -DPOMP_BUILD_TESTS=ON && cmake --build build --parallel 4
      - run: ctest --test-dir build --parallel 4 --output-on-failure --tests-regex "$TESTS"
