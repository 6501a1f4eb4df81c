name: Block in cross flow
path: block-in-cross-flow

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
