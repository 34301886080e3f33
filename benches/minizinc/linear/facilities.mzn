% Which sites to open, and which of them serves each customer, at the least rent and distance.
int: customers = 24;
int: sites = 9;
set of int: Customer = 1..customers;
set of int: Site = 1..sites;
array[Customer, Site] of int: distance = array2d(Customer, Site,
  [abs(c * c * 37 mod 101 - s * s * 59 mod 101) + abs(c * c * c * 11 mod 97 - s * s * s * 43 mod 97) | c in Customer, s in Site]);
array[Site] of int: rent = [60 + (31 * s * s) mod 47 | s in Site];
array[Customer] of var Site: site;
array[Site] of var bool: is_open;
constraint forall(c in Customer, s in Site)(site[c] = s -> is_open[s]);
constraint forall(s in Site)(sum(c in Customer)(site[c] = s) <= 6);
solve :: int_search(site, first_fail, indomain_min)
  minimize sum(s in Site)(rent[s] * is_open[s]) + sum(c in Customer)(distance[c, site[c]]);
