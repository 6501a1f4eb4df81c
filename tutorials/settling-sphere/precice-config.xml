<?xml version="1.0" encoding="UTF-8" ?>
<precice-configuration>
  <log>
    <sink filter="%Severity% >= warning" format="---[precice] %ColorizedSeverity% %Message%" />
  </log>

  <profiling mode="off" />

  <!-- The fluid writes the mean force of a window, which therefore holds throughout it. -->
  <data:vector name="Force" waveform-degree="0" />
  <data:vector name="Displacement" />

  <mesh name="Fluid-Mesh" dimensions="3">
    <use-data name="Force" />
    <use-data name="Displacement" />
  </mesh>

  <mesh name="Solid-Mesh" dimensions="3">
    <use-data name="Displacement" />
    <use-data name="Force" />
  </mesh>

  <participant name="Fluid">
    <provide-mesh name="Fluid-Mesh" />
    <receive-mesh name="Solid-Mesh" from="Solid" />
    <write-data name="Force" mesh="Fluid-Mesh" />
    <read-data name="Displacement" mesh="Fluid-Mesh" />
    <mapping:nearest-neighbor
      direction="write"
      from="Fluid-Mesh"
      to="Solid-Mesh"
      constraint="conservative" />
    <mapping:nearest-neighbor
      direction="read"
      from="Solid-Mesh"
      to="Fluid-Mesh"
      constraint="consistent" />
  </participant>

  <participant name="Solid">
    <provide-mesh name="Solid-Mesh" />
    <write-data name="Displacement" mesh="Solid-Mesh" />
    <read-data name="Force" mesh="Solid-Mesh" />
    <watch-point mesh="Solid-Mesh" name="Sphere-Bottom" coordinate="0.05;0.05;0.12" />
  </participant>

  <m2n:sockets acceptor="Fluid" connector="Solid" exchange-directory=".." />

  <!-- The sphere is hardly heavier than the oil, so plain iteration converges slowly. -->
  <coupling-scheme:serial-implicit>
    <time-window-size value="0.01" />
    <max-time value="1.6" />
    <participants first="Fluid" second="Solid" />
    <exchange data="Force" mesh="Solid-Mesh" from="Fluid" to="Solid" substeps="false" />
    <exchange data="Displacement" mesh="Solid-Mesh" from="Solid" to="Fluid" />
    <max-iterations value="30" />
    <absolute-convergence-measure limit="1e-5" data="Displacement" mesh="Solid-Mesh" />
    <acceleration:aitken>
      <data name="Displacement" mesh="Solid-Mesh" />
      <initial-relaxation value="0.6" />
    </acceleration:aitken>
  </coupling-scheme:serial-implicit>
</precice-configuration>
