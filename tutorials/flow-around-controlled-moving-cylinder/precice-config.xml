<?xml version="1.0" encoding="UTF-8" ?>
<precice-configuration>
  <log>
    <sink filter="%Severity% >= warning" format="---[precice] %ColorizedSeverity% %Message%" />
  </log>

  <profiling mode="off" />

  <data:vector name="Displacement-Cylinder" />
  <data:vector name="Force" />
  <data:vector name="Displacement-Spring" />

  <mesh name="Mesh-Fluid" dimensions="2">
    <use-data name="Displacement-Cylinder" />
    <use-data name="Force" />
  </mesh>

  <!-- This and the controller's mesh are one vertex each, at the cylinder's centre. -->
  <mesh name="Mesh-Solid" dimensions="2">
    <use-data name="Displacement-Cylinder" />
    <use-data name="Force" />
    <use-data name="Displacement-Spring" />
  </mesh>

  <mesh name="Mesh-Controller" dimensions="2">
    <use-data name="Displacement-Cylinder" />
    <use-data name="Displacement-Spring" />
  </mesh>

  <participant name="Fluid">
    <provide-mesh name="Mesh-Fluid" />
    <receive-mesh name="Mesh-Solid" from="Solid" geometric-filter="no-filter" />
    <write-data name="Force" mesh="Mesh-Fluid" />
    <read-data name="Displacement-Cylinder" mesh="Mesh-Fluid" />
    <mapping:nearest-neighbor
      direction="write"
      from="Mesh-Fluid"
      to="Mesh-Solid"
      constraint="conservative" />
    <mapping:nearest-neighbor
      direction="read"
      from="Mesh-Solid"
      to="Mesh-Fluid"
      constraint="consistent" />
  </participant>

  <participant name="Solid">
    <provide-mesh name="Mesh-Solid" />
    <write-data name="Displacement-Cylinder" mesh="Mesh-Solid" />
    <read-data name="Force" mesh="Mesh-Solid" />
    <read-data name="Displacement-Spring" mesh="Mesh-Solid" />
    <watch-point mesh="Mesh-Solid" name="Spring" coordinate="0;0" />
  </participant>

  <participant name="Controller">
    <provide-mesh name="Mesh-Controller" />
    <receive-mesh name="Mesh-Solid" from="Solid" />
    <write-data name="Displacement-Spring" mesh="Mesh-Controller" />
    <read-data name="Displacement-Cylinder" mesh="Mesh-Controller" />
    <mapping:nearest-neighbor
      direction="write"
      from="Mesh-Controller"
      to="Mesh-Solid"
      constraint="consistent" />
    <mapping:nearest-neighbor
      direction="read"
      from="Mesh-Solid"
      to="Mesh-Controller"
      constraint="consistent" />
  </participant>

  <m2n:sockets acceptor="Fluid" connector="Solid" exchange-directory=".." />
  <m2n:sockets acceptor="Controller" connector="Solid" exchange-directory=".." />

  <!-- The cylinder has 178 times the mass of the water that it displaces, so no iteration is needed. -->
  <coupling-scheme:serial-explicit>
    <time-window-size value="0.0005" />
    <max-time value="3" />
    <participants first="Fluid" second="Solid" />
    <exchange data="Force" mesh="Mesh-Solid" from="Fluid" to="Solid" />
    <exchange data="Displacement-Cylinder" mesh="Mesh-Solid" from="Solid" to="Fluid" />
  </coupling-scheme:serial-explicit>

  <coupling-scheme:serial-explicit>
    <time-window-size value="0.0005" />
    <max-time value="3" />
    <participants first="Solid" second="Controller" />
    <exchange data="Displacement-Cylinder" mesh="Mesh-Solid" from="Solid" to="Controller" />
    <exchange data="Displacement-Spring" mesh="Mesh-Solid" from="Controller" to="Solid" />
  </coupling-scheme:serial-explicit>
</precice-configuration>
