#!/usr/bin/env bash
# Installs what `make test-hosts` runs the library in, where it is missing. It needs Debian, and root.
set -euo pipefail

missing=()
for need in cmake:cmake pkg-config:pkg-config git:git luajit:luajit love:love luacheck:lua-check mcs:mono-mcs \
    godot3-server:godot3-server node:nodejs npm:npm clang-format:clang-format; do
    command -v "${need%%:*}" >/dev/null || missing+=("${need##*:}")
done
python3 -c 'import ensurepip' 2>/dev/null || missing+=(python3-venv)
[ -f "$(python3 -c 'import sysconfig; print(sysconfig.get_path("include"))')/Python.h" ] || missing+=(python3-dev)
if [ ${#missing[@]} -gt 0 ]; then
    apt-get update -qq
    DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends -o DPkg::Lock::Timeout=600 \
        "${missing[@]}" >/dev/null
fi
