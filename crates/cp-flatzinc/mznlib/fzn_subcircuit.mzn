% Arrays start at 1 in FlatZinc, so the first index travels apart.
predicate postpone_subcircuit(array[int] of var int: successors, int: first);

predicate fzn_subcircuit(array[int] of var int: xs) =
  if length(xs) = 0 then true else postpone_subcircuit(xs, min(index_set(xs))) endif;
