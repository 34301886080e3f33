% Set variables reach the solver as they are, and it turns them into Booleans.
predicate set_in_imp(var int: x, set of int: s, var bool: b);
predicate set_in_imp(var int: x, var set of int: s, var bool: b);
