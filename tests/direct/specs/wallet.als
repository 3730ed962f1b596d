// An operation for each kind of shortcut that is one statement on a server.

sig Wallet { var cash: one Int, var heirs: set Holder }
sig Holder { wallet: one Wallet }
var sig Card { var shared: set Holder }
var sig Receipt { var follows: lone Receipt, var cites: set Receipt }

pred spend[h: Holder, n: Int] {
  h.wallet.cash >= n
  cash' = cash ++ h.wallet -> minus[h.wallet.cash, n]
}
pred issue { some c: Card' - Card | Card' = Card + c }
pred cancel[c: Card] { no c.shared and Card' = Card - c and shared' = shared }
pred share[c: Card, h: Holder] { shared' = shared + c -> h and Card' = Card }

// These are one statement on PostgreSQL, and a lean procedure on MySQL.
pred bequeath[w: Wallet, h: Holder] {
  w.cash > 0 and h not in w.heirs
  cash' = cash ++ w -> minus[w.cash, 1]
  heirs' = heirs + w -> h
}
pred buy[w: Wallet] {
  w.cash > 0
  cash' = cash ++ w -> minus[w.cash, 1]
  some c: Card' - Card | Card' = Card + c
}

// A foreign key would take the new atom itself for the argument.
pred follow[r: Receipt] {
  some n: Receipt' - Receipt | Receipt' = Receipt + n and follows' = follows + n -> r
}
pred cite[r: Receipt] {
  some n: Receipt' - Receipt | Receipt' = Receipt + n and cites' = cites + n -> r
}

// This one is there to give `share` a guard.
pred clear[c: Card] { no c.shared' and Card' = Card }
