// An operation for each thing that a shortcut may do, and for each case in which it must not.

sig Purse { var cash: one Int, var debt: one Int, limit: one Int }
sig Member { purse: one Purse, var visits: one Int, var motto: lone String }
sig Guest extends Member { var nights: one Int }
sig Topic {}
var sig Club { var places: one Int, var members: set Member, var likes: members -> Topic }
var sig Note { var about: one Topic, var reply: lone Note }
sig Talk { var rating: Member -> lone Int, var heard: set Member }

fact Agreed { always all t: Talk, a, b: t.heard | a.(t.rating) = b.(t.rating) }

private pred same_clubs { Club' = Club and places' = places }

// An UPDATE with tests, of a row that it looks up.
pred spend[m: Member, n: Int] {
  n > 0 and m.purse.cash >= n
  cash' = cash ++ m.purse -> minus[m.purse.cash, n]
  debt' = debt
}
pred borrow[p: Purse, n: Int] {
  plus[p.debt, n] <= p.limit
  cash' = cash ++ p -> plus[p.cash, n]
  debt' = debt ++ p -> plus[p.debt, n]
}
// One new value needs the old value of another column.
pred swap[p: Purse] { cash' = cash ++ p -> p.debt and debt' = debt ++ p -> p.cash }
// The two rows may be one.
pred outbid[p, q: Purse] {
  q.cash >= 0
  cash' = cash ++ p -> plus[q.cash, 1]
  debt' = debt
}
// The old value is needed after the UPDATE.
pred visit[m: Member] {
  visits' = visits ++ m -> plus[m.visits, 1]
  cash' = cash ++ m.purse -> plus[m.purse.cash, m.visits]
  debt' = debt
}
pred stay[g: Guest] { g.nights < 3 and nights' = nights ++ g -> plus[g.nights, 1] }
pred say[m: Member, s: String] { motto' = motto ++ m -> s }
pred hush[m: Member] { no m.motto' }

// An INSERT for a test, and one that is all there is to do.
pred join[c: Club, m: Member] {
  c.places > 0 and m not in c.members
  members' = members + c -> m
  places' = places ++ c -> minus[c.places, 1]
}
pred rejoin[c: Club, m: Member] { members' = members + c -> m and no m.(c.likes') and same_clubs }
pred invite[c: Club, g: Guest] { members' = members + c -> g and same_clubs }
pred like[c: Club, m: Member, t: Topic] { likes' = likes + c -> m -> t and members' = members }
pred unlike[c: Club, m: Member, t: Topic] { likes' = likes - c -> m -> t }

// Atoms that come and go.
pred found[n: Int] {
  n >= 0
  some c: Club' - Club | Club' = Club + c and places' = places + c -> n
}
pred disband[c: Club] { no c.members and Club' = Club - c and places' = places - c -> Int }
pred write[t: Topic] { some n: Note' - Note | Note' = Note + n and about' = about + n -> t }
pred answer[n, r: Note] { reply' = reply ++ n -> r }
pred erase[n: Note] {
  no reply.n and no n.reply
  Note' = Note - n and about' = about - n -> Topic and reply' = reply
}

// Foreign keys for tests, and INSERTs that follow an UPDATE. The last is of the UPDATE's own table.
pred post[p: Purse, t: Topic] {
  p.cash > 0 and cash' = cash ++ p -> minus[p.cash, 1] and debt' = debt
  some n: Note' - Note | Note' = Note + n and about' = about + n -> t
}
pred greet[c: Club, m: Member, t: Topic] {
  m not in c.members and members' = members + c -> m
  Club' = Club and places' = places ++ c -> minus[c.places, 1]
  some n: Note' - Note | Note' = Note + n and about' = about + n -> t
}
pred split[c: Club, n: Int] {
  c.places >= n
  some d: Club' - Club | Club' = Club + d and places' = places ++ c -> minus[c.places, n] + d -> n
}

// A screen.
pred hear[t: Talk, a, b: Member] { heard' = heard + t -> (a + b) and rating' = rating }
pred rate[t: Talk, m: Member, n: Int] { rating + t -> m -> n in rating' and heard' = heard }
pred forget[t: Talk] { no t.rating' and no t.heard' }

// Queries, which may have no tuple.
fun mottos[c: Club]: Member -> String { c.members <: motto }
fun worth[m: Member]: one Int { minus[m.purse.cash, m.purse.debt] }
fun fans[c: Club, t: Topic]: one Int { #{ p: Purse | p.cash > 0 and p in c.likes.t.purse } }
pred belongs[g: Guest, c: Club] { g in c.members }
