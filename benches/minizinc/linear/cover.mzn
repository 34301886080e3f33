% The cheapest choice of sets that covers every element.
int: elements = 70;
int: sets = 60;
array[1..sets] of int: cost = [5 + (19 * s * s + 7 * s) mod 17 | s in 1..sets];
array[1..sets] of var 0..1: take;
constraint forall(e in 1..elements)(
  sum(s in 1..sets where s = 1 + e mod sets \/ (31 * e * e * s + 17 * s * s + 13 * e) mod 101 < 9)(take[s]) >= 1);
solve :: int_search(take, input_order, indomain_min) minimize sum(s in 1..sets)(cost[s] * take[s]);
