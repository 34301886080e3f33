% A sum for each bin. Where there are far more bins than items, a sum for the bin of each item.
predicate postpone_bin_packing(int: capacity, array[int] of var int: bin, array[int] of int: weight) =
  let { set of int: Items = index_set(bin); } in
  if length(bin) = 0 then
    true
  elseif forall(i in Items)(has_bounds(bin[i])) /\ card(dom_array(bin)) <= 2 * length(bin) then
    forall(b in dom_array(bin))(sum(i in Items)(weight[i] * (bin[i] = b)) <= capacity)
  else
    forall(i in Items)(sum(j in Items)(weight[j] * (bin[min(i, j)] = bin[max(i, j)])) <= capacity)
  endif;

predicate fzn_bin_packing(int: capacity, array[int] of var int: bin, array[int] of int: weight) =
  postpone_bin_packing(capacity, bin, weight);
