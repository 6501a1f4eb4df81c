name: Stomach
path: stomach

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
