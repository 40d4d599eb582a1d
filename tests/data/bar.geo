// A sheared bar of hexahedra, with n nodes along each edge.
If (!Exists(n))
  n = 4;
EndIf
Point(1) = {0, 0, 0};
line[] = Extrude {0, 1, 0} {Point{1}; Layers{n - 1};};
face[] = Extrude {0, 0.2, 1} {Curve{line[1]}; Layers{n - 1}; Recombine;};
body[] = Extrude {3, 0, 0} {Surface{face[1]}; Layers{n - 1}; Recombine;};
Physical Surface("fixed end", 1) = {face[1]};
Physical Surface("tip", 2) = {body[0]};
Physical Volume("rubber bar", 3) = {body[1]};
