// An operation for each kind of shortcut that is one statement on a server.

sig Wallet { var cash: one Int }
sig Holder { wallet: one Wallet }
var sig Card { var shared: set Holder }

pred spend[h: Holder, n: Int] {
  h.wallet.cash >= n
  cash' = cash ++ h.wallet -> minus[h.wallet.cash, n]
}
pred issue { some c: Card' - Card | Card' = Card + c }
pred cancel[c: Card] { no c.shared and Card' = Card - c and shared' = shared }
pred share[c: Card, h: Holder] { shared' = shared + c -> h and Card' = Card }

// This one is there to give `share` a guard.
pred clear[c: Card] { no c.shared' and Card' = Card }
