#!/bin/sh
# pkg-config, as cargo calls it in this repository.
#
# Each release of the `precice` crate asks for the libprecice of its own minor version, although the
# crate's code is the same from 3.2 to 3.4. Cargo can lock only one release. So this script replaces
# the crate's bounds by Glissade's, and one Cargo.lock serves all three.
for word; do
    shift
    case $word in
    'libprecice >= '*) word='libprecice >= 3.2' ;;
    'libprecice < '*) word='libprecice < 3.5' ;;
    esac
    set -- "$@" "$word"
done

# A conda environment, or another prefix on the PATH, tells the system's pkg-config nothing.
tool=$(command -v precice-version)
for prefix in "${CONDA_PREFIX-}" "${tool%/bin/precice-version}"; do
    for folder in "$prefix/lib/pkgconfig" "$prefix/lib64/pkgconfig"; do
        if [ -n "$prefix" ] && [ -f "$folder/libprecice.pc" ]; then
            export PKG_CONFIG_PATH="${PKG_CONFIG_PATH:+$PKG_CONFIG_PATH:}$folder"
        fi
    done
done
exec "${PKG_CONFIG:-$(command -v pkg-config || echo pkgconf)}" "$@"
