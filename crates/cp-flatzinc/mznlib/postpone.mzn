/*** Postpone's search annotations: `include "postpone.mzn";` */

/** Branches once on each variable of \a x, with one branch for each tie of \a ranking. What is left
    then is a sub-problem, which is labelled depth-first. \a select is as in int_search. */
annotation partition_search(array[$X] of var int: x, ann: select, ann: ranking) =
  postpone_partition(array1d(x), select, ranking);

/** Like partition_search, with one branch for each value. */
annotation label_search(array[$X] of var int: x, ann: select, ann: ranking) =
  postpone_label(array1d(x), select, ranking);

/** Ranks value v of the i-th variable by \a score[i, v], lowest first. Equal scores are tied. */
annotation by_score(array[int, int] of float: score) = by_score(score, 0);

/** Also ties the scores that are at most \a tolerance from the tie's best. */
annotation by_score(array[int, int] of float: score, float: tolerance) = postpone_matrix(score, tolerance, 0);

/** Also ties the scores that are at most \a percent per cent from the tie's best. */
annotation by_score_percent(array[int, int] of float: score, float: percent) = postpone_matrix(score, 0, percent);

/** Ranks by the reduced costs of the model's linear relaxation, and bounds each branch by them. */
annotation by_reduced_cost = by_reduced_cost_within(0);

/** Also ties the reduced costs that are at most \a tolerance from the tie's best, in the objective's units. */
annotation by_reduced_cost_within(float: tolerance);

/** Turns a by_score or a by_score_percent round. */
annotation highest_first(ann: score);

/** Ranks by the first of \a scores, splits its ties by the second, and so on. */
annotation by_lexicographic(array[int] of ann: scores);

/** Ranks by the weighted sum of a value's ranks under \a scores. */
annotation by_weighted_ranks(array[int] of float: weights, array[int] of ann: scores);

/** Each tie is the values that no remaining value beats on all of \a scores. */
annotation by_pareto(array[int] of ann: scores);

/** Two ties: the values up to \a limit, then the others. */
annotation by_threshold(int: limit);

/** The \a sets are the ties, best first. The values in none of them come last. */
annotation by_sets(array[int] of set of int: sets);

/** Depth-first search, the default. */
annotation strategy_dfs;

/** Limited discrepancy search. */
annotation strategy_lds;

/** Depth-bounded discrepancy search. */
annotation strategy_dds;

/** Best-first search. */
annotation strategy_best_first;

/** Learns a clause at every fail, and solves sub-problems by clause learning. */
annotation clause_learning;

/** Leaves out the nodes whose total discrepancy is above \a limit. */
annotation max_discrepancy(int: limit);

% The forms that reach the solver.
annotation postpone_partition(array[int] of var int: x, ann: select, ann: ranking);
annotation postpone_label(array[int] of var int: x, ann: select, ann: ranking);
annotation postpone_score(array[int] of float: rows, set of int: columns, float: tolerance, float: percent);
annotation postpone_matrix(array[int, int] of float: score, float: tolerance, float: percent) =
  postpone_score(array1d(score), index_set_2of2(score), tolerance, percent);
