include "fzn_table_int.mzn";

% One table of transitions for each symbol. A chain of them is domain-consistent.
predicate fzn_regular(array[int] of var int: xs, int: Q, int: S, array[int, int] of int: d, int: q0, set of int: F) =
  let {
    array[int] of var int: word = array1d(xs);
    array[0..length(xs)] of var 1..Q: state;
    array[int] of int: transitions =
      [[q, s, d[q, s]][k] | q in 1..Q, s in 1..S where d[q, s] != 0, k in 1..3];
  } in
    state[0] = q0 /\ state[length(xs)] in F /\
    forall(i in 1..length(xs))(postpone_table_int([state[i - 1], word[i], state[i]], transitions));
