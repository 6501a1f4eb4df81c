#!/bin/sh
# Runs cargo in the repository, with the feature `precice` where libprecice is installed:
#   scripts/cargo.sh [--mpi] SUBCOMMAND [options of cargo]
# --mpi adds the feature `mpi`, on libprecice's own MPI library if it has one.
set -eu
root=$(CDPATH='' cd -- "$(dirname -- "$0")/.." && pwd)
. "$root/scripts/libraries.sh"
cargo=${CARGO:-cargo}

need() {
    command -v "$1" >/dev/null && return
    printf 'error: `%s` is not on the PATH\n  help: %s\n' "$1" "$2" >&2
    exit 1
}
need "$cargo" "install Rust with rustup"
[ -z "$precice" ] || need "${CXX:-c++}" "the bindings of libprecice need a C++ compiler, such as g++"

# Cargo reads .cargo/config.toml from its working folder.
case ${CARGO_TARGET_DIR:-/} in
/*) ;;
*) export CARGO_TARGET_DIR="$PWD/$CARGO_TARGET_DIR" ;;
esac
cd "$root"

# The `mpi-sys` crate does not notice another MPI library, so its build for one is removed.
forget_other_mpi() {
    folder=$("$mpicc" -show | tr ' ' '\n' | tr -d '"' | sed -n 's/^-L//p' | head -n 1)
    target=$("$cargo" metadata --format-version 1 --no-deps | sed 's/.*"target_directory":"\([^"]*\)".*/\1/')
    for profile in debug release; do
        for output in "$target/$profile"/build/mpi-sys-*/output; do
            if [ -f "$output" ] && ! grep -qF "rustc-link-search=native=$folder" "$output"; then
                "$cargo" clean --quiet --package mpi-sys --profile "$(echo $profile | sed s/debug/dev/)"
            fi
        done
    done
}

features=${precice:+precice}
if [ "${1-}" = --mpi ]; then
    shift
    features=${features:+$features,}mpi
    mpicc=${MPICC:-mpicc}
    # With one of these variables, the crate finds its library without `mpicc`.
    if [ -z "${MPI_PKG_CONFIG-}${CRAY_MPICH_DIR-}" ]; then
        need "$mpicc" "ranks need an MPI library and libclang; see docs/install.md"
        forget_other_mpi
    fi
fi
subcommand=${1:?usage: scripts/cargo.sh [--mpi] SUBCOMMAND [options of cargo]}
shift
exec "$cargo" "$subcommand" --features "$features" "$@"
