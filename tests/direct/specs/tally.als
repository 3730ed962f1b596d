// Writes whose values or conditions read the table that they change.

one sig Board { var rounds: lone Int }
sig Player { var score: one Int, var coach: lone Player }

pred start { Board.rounds' = 1 }
pred share[a, b: Player, n: Int] {
  a != b
  score' = score ++ (a -> n + b -> (sum p: Player | p.score))
}
pred reward {
  all p: Player | p.score' = (some coach.p implies plus[p.score, 10] else p.score)
}
pred level { all p: Player | p.score' = (sum q: Player - p | q.score) }
pred rank { all p: Player | p.score' = #{ q: Player | q.score < p.score } }
// The second row's condition must not see the first row's new value.
pred duel[a, b: Player] {
  a != b and a.score' = 7
  (some q: Player | q.score = 7) implies b.score' = 2 else b.score' = b.score
  all p: Player - a - b | p.score' = p.score
}
