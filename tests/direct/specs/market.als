// Every kind of statement that a direct plan has, and every kind of argument.

abstract sig Person {}
sig Buyer extends Person { var note: lone String, var cart: set Item, var helps: set Clerk }
sig Clerk extends Person {}
sig Item { var stock: one Int, var tags: set String, var keeper: lone Clerk }
var sig Order { var buyer: one Buyer }
var sig Line { var order: one Order, var item: one Item }

fact NoNegativeStock { always all i: Item | i.stock >= 0 }
fact KeptWhenScarce { always all i: Item | i.stock = 1 implies some i.keeper }

pred Annotate[b: Buyer, text: String] { note' = note ++ b -> text }
pred Tag[i: Item, text: String] { tags' = tags + i -> text }
pred Pick[b: Buyer, items: set Item] { cart' = cart + b -> items }
pred Return[b: Buyer, i: Item] {
  i in b.cart
  cart' = cart - b -> i
}
pred Empty[b: Buyer] { no b.cart' }
pred Supply[i: Item, n: Int] { stock' = stock ++ i -> plus[i.stock, n] }
pred Move[from, to: Item, n: Int] {
  from != to
  stock' = stock ++ (from -> minus[from.stock, n] + to -> plus[to.stock, n])
}
pred Double[b: Buyer] {
  all i: b.cart | i.stock' = mul[i.stock, 2]
  all i: Item - b.cart | i.stock' = i.stock
}
// Only a foreign key refuses an unknown clerk, in an UPDATE of several tables that comes second.
pred Hand[b: Buyer, c: Clerk] {
  note' = note ++ b -> "handed"
  keeper' = keeper ++ b.cart -> c
  helps' = helps - b -> c
}
pred Keep[i: Item] { some c: Clerk | no keeper.c and keeper' = keeper ++ i -> c }
pred Place[b: Buyer] {
  some b.cart
  some o: Order' - Order {
    o.buyer' = b
    all i: b.cart | some l: Line' - Line | l.order' = o and l.item' = i
  }
  no b.cart'
}

fun CartOf[b: Buyer]: set Item { b.cart }
fun Labels[b: Buyer]: Item -> String { b.cart <: tags }
pred InStock[i: Item] { i.stock > 0 }
