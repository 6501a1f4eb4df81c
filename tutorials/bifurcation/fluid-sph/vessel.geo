// A vessel that forks, in millimetres. No end is at right angles to an axis.
// gmsh -2 vessel.geo -o vessel.msh
SetFactory("OpenCASCADE");
Cylinder(1) = {-12, 0, -3, 12, 0, 3, 3};
Sphere(2) = {0, 0, 0, 3.05};
Cylinder(3) = {0, 0, 0, 15 * Cos(0.5), 15 * Sin(0.5), 0, 2.4};
Cylinder(4) = {0, 0, 0, 15 * Cos(0.7), -15 * Sin(0.7), 0, 2.1};
BooleanUnion(5) = {Volume{1}; Delete;}{Volume{2, 3, 4}; Delete;};

inlet() = Surface In BoundingBox{-13, -4, -7, -11, 4, 1};
wide() = Surface In BoundingBox{11, 4, -3, 15, 10, 3};
narrow() = Surface In BoundingBox{9, -12, -3, 14, -7, 3};
wall() = Surface{:};
wall() -= {inlet(), wide(), narrow()};
Physical Surface("wall") = {wall()};
Physical Surface("inlet") = {inlet()};
Physical Surface("wide") = {wide()};
Physical Surface("narrow") = {narrow()};

Mesh.MeshSizeMax = 0.8;
Mesh.MeshSizeMin = 0.6;
