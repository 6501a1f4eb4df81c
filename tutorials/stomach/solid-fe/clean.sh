#!/bin/sh
set -eu
cd "$(dirname "$0")"
rm -rf output output-* precice-*.log precice-profiling glissade.log ../restart ../precice-run
