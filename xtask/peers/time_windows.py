"""Runs a peer on one thread for `cargo xtask bench-peers`: time_windows.py cp-sat|pyvrp PROBLEM.json SECONDS

The problem is {"times": a full matrix, "windows": [opens, closes] for each city}, and city 0 is the depot.
Prints JSON like postpone's, whose time is the solver's own clock: it leaves out starting Python and building
the model.
"""

import json
import sys


def cp_sat(times, windows, seconds):
    """A circuit on the arcs that can be in time, each of which orders the service times of its ends."""
    from ortools.sat.python import cp_model

    model, solver = cp_model.CpModel(), cp_model.CpSolver()
    served = [model.new_int_var(opens, closes, "") for opens, closes in windows]
    arcs = []
    for a, row in enumerate(times):
        for b, time in enumerate(row):
            if a != b and windows[a][0] + time <= windows[b][1]:
                used = model.new_bool_var("")
                arcs.append((a, b, used))
                # The depot's variable is the time of the return.
                leaves = served[a] if a else windows[0][0]
                model.add(served[b] >= leaves + time).only_enforce_if(used)
    model.add_circuit(arcs)
    model.minimize(sum(times[a][b] * used for a, b, used in arcs))
    solver.parameters.num_workers = 1
    solver.parameters.max_time_in_seconds = seconds
    status = solver.solve(model)
    if status == cp_model.MODEL_INVALID:
        sys.exit(model.validate())
    if status not in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        return {"status": "infeasible" if status == cp_model.INFEASIBLE else "unknown"}, solver.wall_time

    following = {a: b for a, b, used in arcs if solver.value(used)}
    order = [0]
    while len(order) < len(times):
        order.append(following[order[-1]])
    return {
        "status": "optimal" if status == cp_model.OPTIMAL else "feasible",
        "cost": round(solver.objective_value),
        "bound": round(solver.best_objective_bound),
        "order": order,
    }, solver.wall_time


def py_vrp(times, windows, seconds):
    """One vehicle, with PyVRP's default search. It proves nothing, so it always takes the whole time."""
    import numpy
    import pyvrp
    from pyvrp.stop import MaxRuntime

    hours = [{"tw_early": opens, "tw_late": closes} for opens, closes in windows]
    matrix = numpy.array(times, dtype=numpy.int64)
    data = pyvrp.ProblemData(
        locations=[pyvrp.Location(0, 0) for _ in times],
        clients=[pyvrp.Client(city, **hours[city]) for city in range(1, len(times))],
        depots=[pyvrp.Depot(0, **hours[0])],
        vehicle_types=[pyvrp.VehicleType(1, **hours[0])],
        distance_matrices=[matrix],
        duration_matrices=[matrix],
    )
    result = pyvrp.solve(data, MaxRuntime(seconds), seed=1, collect_stats=False, display=False)
    if not result.is_feasible():
        return {"status": "unknown"}, result.runtime
    (route,) = result.best.routes()
    order = [0] + [activity.idx + 1 for activity in route if activity.is_client()]
    return {"status": "feasible", "cost": result.best.distance(), "order": order}, result.runtime


def main(peer, path, seconds):
    with open(path, encoding="utf-8") as file:
        problem = json.load(file)
    answer, took = {"cp-sat": cp_sat, "pyvrp": py_vrp}[peer](**problem, seconds=float(seconds))
    print(json.dumps({**answer, "stats": {"seconds": took}}))


if __name__ == "__main__":
    main(*sys.argv[1:])
