// @repair declared
module lockers

sig Locker { size: one Int }
var sig Parcel {
  // @type uuid
  var ref: one String,
  var at: one Locker,
  // @type timestamp
  var left: one Int
}
var sig Waiting in Parcel {}

fact Refs { always ref.~ref in iden }
fact Fits { always all l: Locker | #(at.l & Waiting) <= l.size }

// @now t
pred leave[r: String, l: Locker, t: Int] {
  some p: Parcel' - Parcel | p.ref' = r and p.at' = l and p.left' = t and p in Waiting'
}
