// Writes that share a set which is costly to find.

sig Desk {}
sig Payer { var owed: one Int }
sig Job { desk: one Desk, payer: one Payer, rank: one Int, fee: one Int, var stamp: lone Int }
var sig Waiting in Job {}

pred queue[j: Job] { Waiting' = Waiting + j and stamp' = stamp and owed' = owed }

// The first job of each desk, and all that tie with it.
pred serve[n: Int] {
  let first = { j: Waiting | j.rank = min[(Waiting & desk.(j.desk)).rank] } {
    stamp' = stamp ++ first -> n
    Waiting' = Waiting - first
    all p: first.payer | p.owed' = plus[p.owed, (sum j: first & payer.p | j.fee)]
    all p: Payer - first.payer | p.owed' = p.owed
  }
}

// The set depends on a row that the call updates afterwards.
pred forgive[p: Payer] {
  p.owed > 0
  let first = { j: Waiting | j.rank >= j.payer.owed and j.rank = min[(Waiting & desk.(j.desk)).rank] } {
    stamp' = stamp ++ first -> 0
    Waiting' = Waiting - first
  }
  owed' = owed ++ p -> 0
}

// The write reads more of the closure than which rows it sets, so the set cannot stand in for it.
sig Stop { var onward: lone Stop }
pred shortcut[a, b: Stop] { onward' = onward + ^(onward + b -> a) }
