# Finds libprecice and the MPI library that goes with it. Source it with $root set to the repository.
#
# Sets `precice` to the version of a supported libprecice, or to nothing. Exports PKG_CONFIG_PATH
# for it, and MPICC where it has an MPI library: a process can have only one.

ask() { "$root/scripts/pkg-config.sh" "$@" 2>/dev/null; }

precice=
if ask --exists 'libprecice >= ours' 'libprecice < ours'; then
    precice=$(ask --modversion libprecice)
    # Cargo watches this variable, and so notices when another libprecice is in use.
    found=$(ask --variable=pcfiledir libprecice)
    case :${PKG_CONFIG_PATH-}: in
    *":$found:"* | *":$found/:"*) ;;
    *) export PKG_CONFIG_PATH="$found${PKG_CONFIG_PATH:+:$PKG_CONFIG_PATH}" ;;
    esac

    found=$(ldd "$(ask --variable=libdir libprecice)/libprecice.so" 2>/dev/null |
        sed -n 's/^.libmpi\(ch\)\{0,1\}\.so[.0-9]* => \(.*\) (0x.*/\2/p' | head -n 1)
    case $found in
    '' | /usr/lib/libmpi* | /lib/libmpi* | /usr/lib64/libmpi* | /lib64/libmpi*) found= ;;
    # Debian keeps both kinds in one folder, and tells their programs apart by a suffix.
    */lib/*-linux-*/libmpich.so*) found=/usr/bin/mpicc.mpich ;;
    */lib/*-linux-*/libmpi.so*) found=/usr/bin/mpicc.openmpi ;;
    *) found=$(CDPATH='' cd -- "${found%/*}/.." && pwd)/bin/mpicc ;;
    esac
    if [ -z "${MPICC-}" ] && [ -x "$found" ]; then export MPICC="$found"; fi
elif found=$(ask --modversion libprecice); then
    echo "warning: libprecice is $found, not 3.2 to 3.4, so only the embedded back end is built" >&2
elif command -v precice-version >/dev/null; then
    echo "warning: preCICE is installed, but pkg-config does not find it, so only the embedded back end is built
  help: install pkg-config, and put the folder of libprecice.pc on PKG_CONFIG_PATH" >&2
fi
