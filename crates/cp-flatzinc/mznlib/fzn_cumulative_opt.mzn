include "fzn_cumulative.mzn";

% An absent task demands nothing.
predicate fzn_cumulative_opt(
  array[int] of var opt int: start, array[int] of var int: duration, array[int] of var int: resource, var int: capacity) =
  let { set of int: Tasks = {i | i in index_set(start) where ub(bool2int(occurs(start[i]))) = 1}; } in
    (length(start) = 0 \/ capacity >= 0) /\
    fzn_cumulative(
      [deopt(start[i]) | i in Tasks], [duration[i] | i in Tasks], [occurs(start[i]) * resource[i] | i in Tasks], capacity);
