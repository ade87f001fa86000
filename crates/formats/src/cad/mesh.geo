// The end of the script that gmsh.rs writes. It runs on Gmsh 4.8 and later.
If (fuses && #kept() > 1)
  BooleanFragments{ Volume{kept()}; Delete; }{}
EndIf

all() = Volume{:};
For i In {0 : #all() - 1}
  // A label is only printed. A long one would crash Gmsh, and a percent sign would ask for a number.
  label = StrReplace(Volume{all(i)}, "%", "_");
  If (StrLen(label) > 110)
    label = StrSub(label, StrLen(label) - 110);
  EndIf
  faces() = Boundary{ Volume{all(i)}; };
  box() = BoundingBox Volume{all(i)};
  Printf(StrCat("solid %.0f %g %g %g %g %g %g %g:", label), #faces(), Mass Volume{all(i)}, box(0), box(1), box(2), box(3), box(4), box(5));
EndFor

faces() = Surface{:};
If (#faces() > 0)
  box() = BoundingBox Surface{faces()};
  size = Sqrt((box(3) - box(0))^2 + (box(4) - box(1))^2 + (box(5) - box(2))^2);
  Mesh.MeshSizeMax = size / 8;
  Mesh.MeshSizeMin = size * 1e-6;
EndIf
Mesh.MeshSizeFromCurvature = per_turn;
Mesh.MeshSizeFromPoints = 0;
Mesh.MeshSizeExtendFromBoundary = 0;
Mesh.Algorithm = 6;
Mesh.ElementOrder = order;
Mesh.SecondOrderLinear = 0;
Mesh.SecondOrderIncomplete = 0;
