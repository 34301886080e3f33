% Generalised assignment: the cheapest machine for each job, where no machine may be overloaded.
int: jobs = 24;
int: machines = 5;
set of int: Job = 1..jobs;
set of int: Machine = 1..machines;
array[Job, Machine] of int: cost = array2d(Job, Machine, [10 + (23 * j * j * m + 13 * m * m + 5 * j) mod 41 | j in Job, m in Machine]);
array[Job, Machine] of int: load = array2d(Job, Machine, [5 + (7 * j * m * m + 11 * j * j + 3 * m) mod 23 | j in Job, m in Machine]);
array[Job] of var Machine: machine;
constraint forall(m in Machine)(sum(j in Job)(load[j, m] * (machine[j] = m)) <= 4 * sum(load[.., m]) div (5 * machines));
solve :: int_search(machine, first_fail, indomain_min) minimize sum(j in Job)(cost[j, machine[j]]);
