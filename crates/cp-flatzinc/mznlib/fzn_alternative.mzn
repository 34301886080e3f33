% The option that occurs has the times of the whole, which says more than a minimum and a maximum do.
predicate fzn_alternative(
  var opt int: span_start, var int: span_duration, array[int] of var opt int: start, array[int] of var int: duration) =
  sum(i in index_set(start))(occurs(start[i])) = occurs(span_start) /\
  (occurs(span_start) \/ span_duration = 0) /\
  forall(i in index_set(start))(
    occurs(start[i]) -> deopt(start[i]) = deopt(span_start) /\ duration[i] = span_duration);
