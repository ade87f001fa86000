// Meshes gap-simplified.step, as a user would. gap.msh is made by:
//   gmsh gap.geo -2 -order 4 -bin -format msh41 -o gap.msh
SetFactory("OpenCASCADE");
Merge "gap-simplified.step";
Physical Surface("ball") = {1};
Physical Surface("dome") = {2};
Mesh.MeshSizeFromCurvature = 8;
Mesh.MeshSizeMax = 1000;
