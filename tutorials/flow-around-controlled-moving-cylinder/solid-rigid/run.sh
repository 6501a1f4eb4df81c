#!/bin/sh
set -eu
cd -- "$(dirname -- "$0")"
flags=$(pkg-config --cflags --libs libprecice)
mkdir -p .build
${CXX:-c++} -std=c++17 solid.cpp -o .build/solid $flags -Wl,-rpath,"$(pkg-config --variable=libdir libprecice)"
exec .build/solid
