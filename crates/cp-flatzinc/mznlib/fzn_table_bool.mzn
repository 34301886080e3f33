predicate postpone_table_bool(array[int] of var bool: xs, array[int] of bool: rows);

% With no columns, every row matches, but there has to be one.
predicate fzn_table_bool(array[int] of var bool: xs, array[int, int] of bool: tuples) =
  if length(xs) = 0 then card(index_set_1of2(tuples)) > 0 else postpone_table_bool(xs, array1d(tuples)) endif;
