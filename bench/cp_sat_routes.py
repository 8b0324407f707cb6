"""Prints CP-SAT's time to prove a route with rules optimal, or 0. The problem comes as JSON on standard input."""

import json
import sys
from itertools import permutations

from ortools.sat.python import cp_model


def main(seconds: str) -> None:
    """A circuit with a time at each stop. A path is closed by a free leg, and without windows a leg takes one step."""
    problem, model = json.load(sys.stdin), cp_model.CpModel()
    weights, pairs, windows = problem["weights"], {(u, v) for u, v in problem["before"]}, problem["windows"]
    n = len(weights)
    spans = [(int(row[0]), int(row[1])) for row in windows] if windows else [(0, n)] * n
    times = [model.new_int_var(*span, "") for span in spans]
    arcs = []
    for u, v in permutations(range(n), 2):
        duration = int(weights[u][v]) if windows else 1
        is_closing = v == 0 and problem["end"] is not None
        is_in_order = (u == problem["end"]) == is_closing and (is_closing or (v, u) not in pairs)
        if is_in_order and spans[u][0] + duration <= spans[v][1]:
            arcs.append((u, v, model.new_bool_var("")))
            model.add(times[u] + duration <= (times[v] if v else spans[0][1])).only_enforce_if(arcs[-1][2])
    for u, v in pairs:
        model.add(times[u] < times[v])
    model.add_circuit(arcs)
    model.minimize(sum(int(weights[u][v]) * used for u, v, used in arcs if u != problem["end"]))
    solver = cp_model.CpSolver()
    solver.parameters.max_time_in_seconds, solver.parameters.num_workers = float(seconds), 1
    solver.parameters.linearization_level = 2
    print(solver.wall_time if solver.solve(model) == cp_model.OPTIMAL else 0)


if __name__ == "__main__":
    main(*sys.argv[1:])
