#!/bin/sh
# Builds an archive of the three executables and the manual, and prints its path:
#   scripts/release.sh [--precice] [--mpi] [FOLDER]
# With --precice they couple through the libprecice that is installed here. That or a later one must
# then be installed wherever they run. The same holds for --mpi and the MPI library.
set -eu

features='' flavour=''
while [ "${1-}" = --precice ] || [ "${1-}" = --mpi ]; do
    features="$features ${1#--}" flavour=$flavour${1#-}
    shift
done
case ${1-} in
-*) echo "usage: scripts/release.sh [--precice] [--mpi] [FOLDER]" >&2 && exit 2 ;;
esac
root=$(CDPATH='' cd -- "$(dirname -- "$0")/.." && pwd)
destination=${1:-$root/target/dist}
mkdir -p -- "$destination"
destination=$(CDPATH='' cd -- "$destination" && pwd)
cd "$root"
. scripts/libraries.sh

target=${CARGO_TARGET_DIR:-target}
cargo build --release --locked --target-dir "$target" --features "$features" \
    -p glissade -p fluid-participant -p solid-participant
built=$target/release
version=$("$built/glissade" --version | cut -d ' ' -f 2)
name=glissade-$version-$(rustc -vV | sed -n 's/^host: //p')$flavour

stage=$(mktemp -d)
trap 'rm -rf "$stage"' EXIT
mkdir -p "$stage/$name/bin"
cp "$built/glissade" "$built/fluid-participant" "$built/solid-participant" "$stage/$name/bin/"
cp -R README.md docs "$stage/$name/"
tar -czf "$destination/$name.tar.gz" -C "$stage" "$name"
(cd "$destination" && sha256sum "$name.tar.gz" >"$name.tar.gz.sha256")
echo "$destination/$name.tar.gz"
