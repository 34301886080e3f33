% Arrays start at 1 in FlatZinc, so the first index travels apart.
predicate postpone_circuit(array[int] of var int: successors, int: first);

predicate fzn_circuit(array[int] of var int: xs) =
  if length(xs) = 0 then true else postpone_circuit(xs, min(index_set(xs))) endif;
