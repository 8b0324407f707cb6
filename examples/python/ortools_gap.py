"""How good is the route that OR-Tools found? Needs `pip install ortools`."""

import numpy as np
import tourbound
from ortools.constraint_solver import pywrapcp


def ortools_route(weights: list[list[int]]) -> list[int]:
    manager = pywrapcp.RoutingIndexManager(len(weights), 1, 0)
    routing = pywrapcp.RoutingModel(manager)
    routing.SetArcCostEvaluatorOfAllVehicles(routing.RegisterTransitMatrix(weights))
    solution = routing.SolveWithParameters(pywrapcp.DefaultRoutingSearchParameters())
    route, index = [], routing.Start(0)
    while not routing.IsEnd(index):
        route.append(manager.IndexToNode(index))
        index = solution.Value(routing.NextVar(index))
    return route


def main() -> None:
    stops = np.random.default_rng(1).random((120, 2)) * 10_000
    metres = np.linalg.norm(stops[:, None] - stops, axis=2).round().astype(int)
    result = tourbound.bound(metres, tour=ortools_route(metres.tolist()))
    print(f"OR-Tools found {result.given_length}, and no route is shorter than {result.integer_bound}.")
    print(f"certified gap: {result.given_gap:.2%}")


if __name__ == "__main__":
    main()
