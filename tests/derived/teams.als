// Keys among the children that one parent lists.
// @repair declared
module teams

sig Org { var teams: set Team }
var sig Team { var number: one Int }
var sig Main in Team {}

fact OneOrg { always all t: Team | lone teams.t }
fact Numbers { always all o: Org | all disj a, b: o.teams | a.number != b.number }
fact OneMain { always all o: Org | lone o.teams & Main }

pred add[o: Org, n: Int] { some t: Team' - Team | t.number' = n and teams' = teams + o -> t }
pred renumber[t: Team, n: Int] { t.number' = n }
pred move[t: Team, o: Org] { teams' = teams - Org -> t + o -> t }
pred adopt[t: Team, o: Org] { teams' = teams + o -> t }
pred drop[t: Team, o: Org] { teams' = teams - o -> t }
pred merge[a, b: Org] { a != b and no a.teams' and b.teams' = b.teams + a.teams }
pred promote[t: Team] { Main' = Main + t }
