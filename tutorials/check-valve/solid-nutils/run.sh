#!/bin/sh
set -eu
cd -- "$(dirname -- "$0")"
if ! python3 -c 'import nutils, precice' 2>/dev/null; then
    [ -d .venv ] || python3 -m venv .venv
    PATH=$PWD/.venv/bin:$PATH
    python3 -m pip install --quiet -r requirements.txt
fi
exec python3 solid.py
