# libprecice, ready built, with the MPICH that it uses. See docs/install.md.
name: glissade
channels:
  - conda-forge
  - nodefaults
dependencies:
  - precice>=3.2,<3.5
  - pkg-config
