// A road embankment 6 m high on 5 m of soft clay: the half to the left of its centre line.
Point(1) = {-14, -5, 0}; Point(2) = {22, -5, 0}; Point(3) = {22, 0, 0};
Point(4) = {5, 0, 0};    Point(5) = {0, 0, 0};   Point(6) = {-14, 0, 0};
Point(7) = {22, 6, 0};   Point(8) = {11, 6, 0};  Point(9) = {7, 6, 0};   Point(10) = {6, 6, 0};

Line(1) = {1, 2}; Line(2) = {2, 3}; Line(3) = {3, 4}; Line(4) = {4, 5}; Line(5) = {5, 6}; Line(6) = {6, 1};
Line(7) = {3, 7}; Line(8) = {7, 8}; Line(9) = {8, 4};
Line(10) = {8, 9}; Line(11) = {9, 10}; Line(12) = {10, 5};

Curve Loop(1) = {1:6};            Plane Surface(1) = {1};
Curve Loop(2) = {-3, 7, 8, 9};    Plane Surface(2) = {2};
Curve Loop(3) = {-4, -9, 10:12};  Plane Surface(3) = {3};

// A surface may be in two groups: one for its soil, and one for its reinforcement.
Physical Surface("soft clay") = {1};
Physical Surface("fill") = {2, 3};
Physical Surface("shoulder") = {3};

Physical Curve("rock") = {1};
Physical Curve("far side") = {6};
Physical Curve("centre line") = {2, 7};
Physical Curve("road") = {8, 10};
