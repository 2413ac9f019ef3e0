#!/bin/sh
# seal_archive.sh IN OUT: a static library in which only the `expr_` names are global.
#
# Rust's own archive also exports its runtime, which clashes with another Rust library's, and maths functions such as
# `fmod`, which would take the place of the C library's in the host.
set -eu
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
# Some members also hold LLVM's bitcode, which the linker's plugins may be too old to read.
"${OBJCOPY:-objcopy}" --strip-debug --remove-section=.llvmbc --remove-section=.llvmcmd "$1" "$scratch/all.a"
wanted=$("${NM:-nm}" --extern-only --defined-only "$scratch/all.a" 2>/dev/null | awk '$3 ~ /^expr_/ { print "-u" $3 }')
"${LD:-ld}" -r --force-group-allocation $wanted "$scratch/all.a" -o "$scratch/libexpr.o"
"${OBJCOPY:-objcopy}" --wildcard --keep-global-symbol='expr_*' "$scratch/libexpr.o"
rm -f "$2"
"${AR:-ar}" rcsD "$2" "$scratch/libexpr.o"
