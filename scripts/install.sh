#!/bin/sh
# Installs the three executables, with the libprecice that is installed, if any:
#   scripts/install.sh [--mpi] [FOLDER]
# They go to FOLDER/bin, or else to cargo's own folder. --mpi lets the fluid run on several ranks.
set -eu
root=$(CDPATH='' cd -- "$(dirname -- "$0")/.." && pwd)

mpi=
if [ "${1-}" = --mpi ]; then mpi=$1 && shift; fi
case $#:${1-} in
0: | 1:[!-]*) ;;
*) echo "usage: scripts/install.sh [--mpi] [FOLDER]" >&2 && exit 2 ;;
esac
if [ $# = 1 ]; then
    mkdir -p -- "$1"
    set -- --root "$(CDPATH='' cd -- "$1" && pwd)"
fi

for package in launcher fluid-participant solid-participant; do
    "$root/scripts/cargo.sh" $mpi install --locked --force --path "$package" "$@"
done
. "$root/scripts/libraries.sh" 2>/dev/null
if [ -n "$precice" ]; then
    echo "installed Glissade with libprecice $precice"
else
    echo "installed Glissade with the embedded back end alone; docs/install.md says how to add libprecice"
fi
