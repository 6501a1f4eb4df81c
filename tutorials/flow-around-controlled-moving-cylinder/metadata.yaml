name: Flow around a controlled moving cylinder
path: flow-around-controlled-moving-cylinder

participants:
  - Fluid
  - Solid
  - Controller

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

  controller-pid:
    participant: Controller
    directory: ./controller-pid
    run: ./run.sh
    component: bare
