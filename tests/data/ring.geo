// A quarter of a ring with the radii 1 and 2. With height above 0 it is extruded. Gmsh 4.15 curves only the edges that
// lie on a curve or a curved surface of the model, so the ring is made of two strips.
SetFactory("OpenCASCADE");
If (!Exists(height))
  height = 0;
EndIf
Point(1) = {1, 0, 0};
inner[] = Extrude {0.5, 0, 0} {Point{1}; Layers{1};};
outer[] = Extrude {0.5, 0, 0} {Point{inner[0]}; Layers{1};};
Extrude {{0, 0, 1}, {0, 0, 0}, Pi / 2} {Curve{inner[1], outer[1]}; Layers{3}; Recombine;}
If (height == 0)
  Physical Curve("foot") = {inner[1], outer[1]};
  Physical Curve("end") = Curve In BoundingBox{-0.1, 0.5, -1, 0.1, 3, 1};
  Physical Surface("ring") = Surface{:};
Else
  Physical Surface("foot") = Surface{:};
  Extrude {0, 0, height} {Surface{:}; Layers{2}; Recombine;}
  Physical Surface("end") = Surface In BoundingBox{-3, -3, height - 0.1, 3, 3, height + 0.1};
  Physical Volume("ring") = Volume{:};
EndIf
