// A block with a hole, in unstructured tetrahedra that are each cut into four hexahedra. A size of 0.06 gives over
// 50,000 of them.
If (!Exists(size))
  size = 0.3;
EndIf
SetFactory("OpenCASCADE");
Box(1) = {0, 0, 0, 2, 1, 0.4};
Cylinder(2) = {1, 0.5, -1, 0, 0, 3, 0.25};
BooleanDifference(3) = {Volume{1}; Delete;}{Volume{2}; Delete;};
Physical Surface("fixed end", 1) = Surface In BoundingBox{-0.01, -1, -1, 0.01, 2, 2};
Physical Surface("tip", 2) = Surface In BoundingBox{1.99, -1, -1, 2.01, 2, 2};
Physical Volume("rubber bar", 3) = {3};
Mesh.MeshSizeMin = size;
Mesh.MeshSizeMax = size;
Mesh.SubdivisionAlgorithm = 2;
Mesh.SecondOrderLinear = 1;
