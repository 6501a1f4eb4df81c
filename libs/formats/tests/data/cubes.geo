// Two unit cubes that share a face. The meshes beside this file come from `gmsh -3 cubes.geo` with
//   plain: nothing               parts: -part 3 -part_ghosts        split: -part 2 -part_split
//   all: -save_all               -binary: -bin                      -22: -format msh22
// cubes.vtk comes from -format vtk, and cubes.vtu is that file as VTK saves it.
Point(1) = {0, 0, 0};
edge[] = Extrude {0, 1, 0} { Point{1}; Layers{1}; };
face[] = Extrude {0, 0, 1} { Curve{edge[1]}; Layers{1}; };
left[] = Extrude {1, 0, 0} { Surface{face[1]}; Layers{1}; };
right[] = Extrude {1, 0, 0} { Surface{left[0]}; Layers{1}; };

Physical Volume("left", 1) = {left[1]};
Physical Volume("both", 2) = {left[1], right[1]};
Physical Surface("end", 3) = {right[0]};
