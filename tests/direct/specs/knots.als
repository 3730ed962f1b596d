// Deletions of atoms that refer to themselves or to each other, which MySQL checks row by row.

var sig Knot { var next: lone Knot, var age: one Int }

pred tie[a, b: Knot] { next' = next ++ a -> b and Knot' = Knot }
pred add[n: Int] { some k: Knot' - Knot | Knot' = Knot + k and age' = age + k -> n }
pred cut[k: Knot] { no next.k - k and Knot' = Knot - k }
pred cut_young[n: Int] {
  let young = { k: Knot | k.age < n } | next.young in young and Knot' = Knot - young
}
pred cut_loops {
  let loops = { k: Knot | k.next = k } | next.loops in loops and Knot' = Knot - loops
}
