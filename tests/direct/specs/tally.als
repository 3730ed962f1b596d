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
