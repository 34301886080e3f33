% The cheapest way to give each worker one task, within a budget of hours.
include "alldifferent.mzn";
int: n = 16;
array[1..n, 1..n] of int: cost = array2d(1..n, 1..n, [1 + (17 * w * w * t + 29 * t * t + 7 * w) mod 53 | w, t in 1..n]);
array[1..n, 1..n] of int: hours = array2d(1..n, 1..n, [1 + (11 * w * t * t + 5 * w * w + 3 * t) mod 19 | w, t in 1..n]);
array[1..n] of var 1..n: task;
constraint alldifferent(task);
constraint sum(w in 1..n)(hours[w, task[w]]) <= 6 * n;
solve :: int_search(task, first_fail, indomain_min) minimize sum(w in 1..n)(cost[w, task[w]]);
