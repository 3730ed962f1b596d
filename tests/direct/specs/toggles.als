// Equations that ask for a tuple just if it was missing. No change can raise an obstacle to them.

sig Node { var links: set Node }
var sig Lit in Node {}

pred toggle[n: Node] { Lit' = Lit + n - (Lit & n) }
pred toggle_link[a, b: Node] { links' = (links - a -> b) + (a -> b - links) }
pred toggle_all[s: set Node] { Lit' = (Lit - s) + (s - Lit) }
pred invert { Lit' = Node - Lit }
pred turn_new { links' = ~links - links }
