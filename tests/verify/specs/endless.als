// Each instance of the fact gives Z3 the terms for more of them.
sig B { var f: B -> some B, var g: lone B }
var sig P in B {}

fact Tangled {
  always f in (P.(B.f) in (f.B).B implies P.f -> (f.B).B else f.B -> g.B)
}

pred leave[b: B] { P' = P - b and g in g' }
