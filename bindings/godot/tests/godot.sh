#!/usr/bin/env bash
# Runs headless Godot and prints what the scripts print. Godot exits with 0 after a script's error or a leak, so this reads its log.
set -uo pipefail
log=$(mktemp)
trap 'rm -f "$log"' EXIT
LANG=en_US LC_ALL= timeout 120 godot3-server "$@" 2>"$log" | sed '1,/^ *$/d'
status=$?
# The tests of wrong arguments provoke this one message and the line that says where.
! sed '/the arguments do not fit/,+1d' "$log" | grep . >&2 && exit $status
exit 1
