#!/bin/sh
set -eu
cd -- "$(dirname -- "$0")"
rm -rf .build precice-*.log precice-profiling glissade.log
