// A test that follows a closure from several starts. MariaDB must survive running it again.

sig Node {}
sig Graph { edges: Node -> Node, marked: set Node }

fact Apart {
  all g: Graph | some g.edges implies *(Node -> g.edges.Node).(g.marked) != g.marked.(g.edges)
}
fact Reached { all g: Graph | g.marked in Node.(g.edges) }

pred mark[g, g": Graph, n: Node] { g".marked = g.marked + n }
pred unmark[g, g": Graph, n: Node] { g".marked = g.marked - n }
pred link[g, g": Graph, a, b: Node] { g".edges = g.edges + a -> b }
