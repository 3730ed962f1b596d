// The test of a `lone` argument counts its tuples, which no other call can change.
sig Room {}
sig Guest { var room: lone Room }

pred lodge[g: Guest, r: Room] { room' = room ++ g -> r }
