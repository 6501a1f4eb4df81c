// The stomach's wall before it is bent, in metres: a sac around the x axis that narrows towards its outlet.
// gmsh -2 wall.geo -o wall.msh
SetFactory("OpenCASCADE");
Point(1) = {-0.038, 0, 0};
Point(2) = {-0.038, 0.03, 0};
Point(3) = {0, 0.044, 0};
Point(4) = {0.06, 0.03, 0};
Point(5) = {0.12, 0.024, 0};
Point(6) = {0.175, 0.022, 0};
Point(7) = {0.175, 0, 0};
BSpline(1) = {1:7};
Extrude {{1, 0, 0}, {0, 0, 0}, 2 * Pi} {Curve{1};}
Physical Surface("wall") = {1};

Mesh.MeshSizeMin = 0.007;
Mesh.MeshSizeMax = 0.007;
