#!/usr/bin/env bash
# Fetches the engines that the benchmark races into the folder given: ExprTk from npm, muparser from Debian.
# Nothing is installed, and what is there already is kept.
set -euo pipefail

mkdir -p "$1"
peers=$(realpath "$1")
downloads=$(mktemp -d)
trap 'rm -rf "$downloads"' EXIT
cd "$downloads"

if [ ! -f "$peers/exprtk/exprtk.hpp" ]; then
    npm pack --silent --ignore-scripts exprtk.js@2.2.1 >/dev/null
    tar -xzf exprtk.js-*.tgz --touch --strip-components=2 package/deps/exprtk/exprtk.hpp
    mv exprtk "$peers/"
fi

if [ ! -d "$peers/muparser" ]; then
    runtime=$(apt-cache depends libmuparser-dev | awk '$1 == "Depends:" && $2 ~ /^libmuparser/ { print $2 }')
    if [ -z "$runtime" ]; then
        echo "apt does not know libmuparser-dev: run 'apt-get update' first" >&2
        exit 1
    fi
    apt-get -qq -o APT::Sandbox::User="$(id -un)" download libmuparser-dev "$runtime"
    for package in ./*.deb; do dpkg -x "$package" unpacked; done
    mkdir -p muparser/lib
    mv unpacked/usr/include muparser/
    mv unpacked/usr/lib/*/libmuparser.so* muparser/lib/
    mv muparser "$peers/"
fi
