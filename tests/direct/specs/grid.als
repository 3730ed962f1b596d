module grid

sig Column {}
sig Row { var cells: set Column }

pred fill { Row -> Column in cells' }

// A table with the name of an alias.
var sig R1, Ready in Row {}
pred mark { R1' = R1 + Ready and Ready' = Ready }
