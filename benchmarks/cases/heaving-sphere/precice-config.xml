<?xml version="1.0" encoding="UTF-8" ?>
<!-- Written by `glissade couple`. It is yours to edit: no run changes it. -->
<precice-configuration>
  <log>
    <sink filter="%Severity% >= warning" format="---[precice] %ColorizedSeverity% %Message%" />
  </log>
  <profiling mode="off" />

  <!-- The fluid writes the mean load of a window, which therefore holds throughout it. -->
  <data:vector name="Force" waveform-degree="0" />
  <data:vector name="Displacement" waveform-degree="1" />

  <mesh name="Fluid-Mesh" dimensions="3">
    <use-data name="Displacement" />
    <use-data name="Force" />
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
    <!-- The wall has the solid's own nodes, so the nearest one is exact. -->
    <mapping:nearest-neighbor direction="write" from="Fluid-Mesh" to="Solid-Mesh" constraint="conservative" />
    <mapping:nearest-neighbor direction="read" from="Solid-Mesh" to="Fluid-Mesh" constraint="consistent" />
  </participant>

  <participant name="Solid">
    <provide-mesh name="Solid-Mesh" />
    <write-data name="Displacement" mesh="Solid-Mesh" />
    <read-data name="Force" mesh="Solid-Mesh" />
    <!-- Logs the wet point that is farthest from the supports. -->
    <watch-point mesh="Solid-Mesh" name="Tip" coordinate="-0.57879641;-0.57879641;0.82879641" />
  </participant>

  <m2n:sockets acceptor="Fluid" connector="Solid" exchange-directory=".." />

  <coupling-scheme:serial-implicit>
    <participants first="Fluid" second="Solid" />
    <!-- The fluid's step is about 1.9e-3. A longer window takes more iterations, and it
         should stay below a twentieth of the shortest period that matters. -->
    <time-window-size value="0.00625" />
    <max-time value="3.6" />
    <exchange data="Force" mesh="Solid-Mesh" from="Fluid" to="Solid" substeps="false" />
    <exchange data="Displacement" mesh="Solid-Mesh" from="Solid" to="Fluid" />
    <max-iterations value="50" />
    <!-- Keeps the error in the wall's pressure near a hundredth of the flow's own. -->
    <absolute-convergence-measure limit="1.1e-3" data="Displacement" mesh="Solid-Mesh" />
    <!-- A stiff solid moves less than that, so its own displacement sets the scale. -->
    <absolute-or-relative-convergence-measure abs-limit="1.1e-6" rel-limit="0.001" data="Displacement" mesh="Solid-Mesh" />
    <!-- The fluid that a wall moves in one window has 9 times the solid's mass,
         so the iterations must be relaxed. -->
    <acceleration:aitken>
      <data name="Displacement" mesh="Solid-Mesh" />
      <initial-relaxation value="0.18" />
    </acceleration:aitken>
  </coupling-scheme:serial-implicit>
</precice-configuration>
