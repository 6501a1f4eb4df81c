#!/bin/sh
# Builds Glissade and runs one tutorial: tutorials/run.sh CASE [options of `glissade run`]
set -eu

tutorials=$(CDPATH='' cd -- "$(dirname -- "$0")" && pwd)
root=$(dirname -- "$tutorials")

usage() {
    echo "usage: tutorials/run.sh CASE [options of \`glissade run\`]"
    echo "cases:"
    for folder in "$tutorials"/*/; do
        if [ -f "$folder/README.md" ]; then echo "  $(basename "$folder")"; fi
    done
}

case ${1-} in
-h | --help) usage && exit 0 ;;
'' | -*) usage >&2 && exit 2 ;;
esac
if [ -d "$tutorials/$1" ]; then
    folder=$tutorials/$1
elif [ -d "$1" ]; then
    folder=$1
else
    echo "error: there is no tutorial \`$1\`" >&2
    usage >&2
    exit 2
fi
shift

# Only a run on several ranks needs MPI.
case " $* " in
*" --ranks"[\ =]*) mpi=--mpi ;;
*) mpi= ;;
esac

"$root/scripts/cargo.sh" $mpi build --release --locked \
    -p glissade -p fluid-participant -p solid-participant || exit 1
target=$(cargo metadata --manifest-path "$root/Cargo.toml" --format-version 1 --no-deps |
    sed 's/.*"target_directory":"\([^"]*\)".*/\1/')
# A partner that is compiled by its run.sh needs the same libprecice.
. "$root/scripts/libraries.sh" 2>/dev/null
exec "$target/release/glissade" run "$folder" "$@"
