name: Valve in 2D
path: valve-2d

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
