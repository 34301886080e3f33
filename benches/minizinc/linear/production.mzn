% Lot sizing: how much to make in each period, at the least cost of set-ups, making and stock.
int: periods = 18;
int: capacity = 14;
set of int: Period = 1..periods;
array[Period] of int: demand = [1 + (7 * p * p + 3 * p) mod 11 | p in Period];
array[Period] of int: price = [3 + (5 * p * p * p + p) mod 7 | p in Period];
array[Period] of var 0..capacity: make;
array[0..periods] of var 0..2 * capacity: stock;
constraint stock[0] = 0 /\ forall(p in Period)(stock[p] = stock[p - 1] + make[p] - demand[p]);
solve :: int_search(make, input_order, indomain_min)
  minimize sum(p in Period)(25 * (make[p] > 0) + price[p] * make[p] + stock[p]);
