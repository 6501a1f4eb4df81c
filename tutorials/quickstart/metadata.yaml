name: Quickstart
path: quickstart

participants:
  - Fluid
  - Solid

cases:
  fluid-sph:
    participant: Fluid
    directory: ./fluid-sph
    run: ./run.sh
    component: glissade

  solid-rigid:
    participant: Solid
    directory: ./solid-rigid
    run: ./run.sh
    component: bare
