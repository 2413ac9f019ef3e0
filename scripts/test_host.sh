#!/usr/bin/env bash
# Runs bindings/HOST/test.sh as a new user would meet the library:
#
#     scripts/test_host.sh lua /usr/local
#
# The test starts in an empty folder away from the checkout. PROJECT names the checkout, PREFIX where libexpr is
# installed, and PYTHON an interpreter with scripts/requirements.txt.
set -euo pipefail
PROJECT=$(realpath "$(dirname "$0")/..") PREFIX=$(realpath "$2")
PYTHON=$("${PYTHON:-python3}" -c 'import sys; print(sys.executable)')
export PROJECT PREFIX PYTHON

# Several ways to install build the library afresh. They test the way and not the code, so they share one quick build.
QUICK_BUILD="CARGO_TARGET_DIR=$(realpath -m "${CARGO_TARGET_DIR:-$PROJECT/target}/quick")"
QUICK_BUILD+=" CARGO_PROFILE_RELEASE_OPT_LEVEL=0 CARGO_PROFILE_RELEASE_LTO=off CARGO_PROFILE_RELEASE_CODEGEN_UNITS=16"
export QUICK_BUILD
unset MAKEFLAGS MAKELEVEL

folder=$(mktemp -d)
trap 'rm -rf "$folder"' EXIT
cd "$folder"
"$PROJECT/bindings/$1/test.sh"
echo "$1: passed in $SECONDS s"
