// Keys that hold for one value of an enum, and within a subset.
// @repair declared
module passes

enum State { Live, Paused, Ended }
sig Person {}
var sig Pass { var holder: one Person, var state: one State, var serial: one Int }
var sig Printed, Lost in Pass {}

fact OneLive { always all p: Person | lone holder.p & state.Live }
fact Serials { always all disj a, b: Printed - Lost | a.serial != b.serial }

pred buy[p: Person, n: Int] {
  some x: Pass' - Pass | x.holder' = p and x.state' = Live and x.serial' = n
}
pred renew[people: set Person] {
  all x: holder.people & state.Live | x.state' = Ended
  all p: people | some x: Pass' - Pass |
    x.holder' = p and x.state' = Live and x.serial' = #holder.p and x in Printed'
}
pred hand_over[old: Pass, people: set Person] {
  old.state' = Ended
  all p: people | some x: Pass' - Pass | x.holder' = p and x.state' = Live and x.serial' = 0
}
pred set_state[x: Pass, s: State] { x.state' = s }
pred switch[a, b: Pass] { a.state' = b.state and b.state' = a.state }
pred print[x: Pass] { Printed' = Printed + x }
pred reprint[old, new: Pass] { Lost' = Lost + old and Printed' = Printed + new }
pred recover[p: Person] { Lost' = Lost - holder.p }
pred renumber[x: Pass, n: Int] { x.serial' = n }
