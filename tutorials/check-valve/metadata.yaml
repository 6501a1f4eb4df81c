name: Check valve
path: check-valve

participants:
  - Fluid
  - Solid

cases:
  fluid-sph:
    participant: Fluid
    directory: ./fluid-sph
    run: ./run.sh
    component: glissade

  solid-fe:
    participant: Solid
    directory: ./solid-fe
    run: ./run.sh
    component: glissade

  solid-nutils:
    participant: Solid
    directory: ./solid-nutils
    run: ./run.sh
    component: nutils-adapter
