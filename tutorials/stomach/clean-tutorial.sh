#!/bin/sh
set -eu
cd -- "$(dirname -- "$0")"
for script in */clean.sh; do
    sh "$script"
done
rm -rf restart precice-run report.html
