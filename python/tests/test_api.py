import itertools
import pickle
import signal
import subprocess
import sys
import threading
from fractions import Fraction

import numpy as np
import pytest
import tourbound

POINTS = np.random.default_rng(0).integers(0, 100, (8, 2))
MATRIX = np.abs(POINTS[:, None] - POINTS).sum(axis=2)


def shortest(matrix):
    tours = ([0, *rest] for rest in itertools.permutations(range(1, len(matrix))))
    return min(matrix[tour, np.roll(tour, -1)].sum() for tour in tours)


@pytest.mark.parametrize("dtype", [np.uint8, np.int16, np.int64, np.float16, np.float32, ">f8", np.longdouble, object])
def test_any_real_dtype_and_stride_gives_the_optimum(dtype):
    for array, options in [(POINTS, {"metric": "manhattan"}), (MATRIX, {})]:
        array = array.astype(dtype)
        strided = np.repeat(array, 2, axis=1)[:, ::2]
        for view in (array, np.asfortranarray(array), strided, array.tolist()):
            result = tourbound.bound(view, **options)
            assert result.bound <= result.tour_length == shortest(MATRIX)
            assert MATRIX[result.tour, np.roll(result.tour, -1)].sum() == result.tour_length


def test_an_asymmetric_matrix_keeps_its_direction():
    matrix = np.random.default_rng(1).integers(1, 99, (7, 7))
    result = tourbound.bound(np.asfortranarray(matrix))
    assert matrix[result.tour, np.roll(result.tour, -1)].sum() == result.tour_length == shortest(matrix)


def test_a_given_tour_counts_from_zero_and_may_be_closed():
    length = MATRIX[range(8), np.roll(range(8), -1)].sum()
    for tour in (range(8), np.r_[0:8, 0]):
        result = tourbound.bound(MATRIX, tour=tour)
        exact = Fraction(int(length) - result.integer_bound, result.integer_bound)
        assert result.given_length == length and np.nextafter(result.given_gap, 0) < exact <= result.given_gap


def test_solve_proves_the_optimum_and_verify_judges_any_tour():
    result = tourbound.solve(MATRIX)
    assert (result.status, result.integer_bound, result.nodes) == ("optimal", shortest(MATRIX), 1)
    checked = tourbound.verify(MATRIX, result.certificate, tour=range(8))
    assert (checked.status, checked.tour_length, checked.gap) == ("optimal", shortest(MATRIX), 0)
    assert checked.given_length == MATRIX[range(8), np.roll(range(8), -1)].sum()
    rough = tourbound.solve(np.random.default_rng(0).random((1000, 2)), gap=0.03)
    assert rough.status == "converged" and rough.gap <= 0.03
    assert [result.status for result in tourbound.solve_many([MATRIX, POINTS])] == ["optimal"] * 2


@pytest.mark.parametrize(
    ("problem", "options", "error", "message"),
    [
        ([[0, 1], [2, np.nan], [3, 3]], {}, tourbound.InputError, "city 2 is NaN"),
        ([[0, 1], [2]], {}, tourbound.InputError, "rectangular"),
        (POINTS * 1j, {}, tourbound.InputError, "complex"),
        (np.ones((5, 4)), {}, tourbound.InputError, "neither points"),
        ([[1, 2], [3, 4]], {}, tourbound.InputError, "kind="),
        (POINTS, {"tour": range(1, 9)}, tourbound.InputError, "counts from 0 to 7"),
        (POINTS, {"tour": [0, 1, 2, 3, 4, 5, 6, 6]}, tourbound.InputError, "repeats 6 and is missing 7"),
        (POINTS, {"method": "best"}, tourbound.InputError, "unknown method"),
        (POINTS, {"threads": -1}, tourbound.InputError, "threads"),
        (POINTS, {"path": True, "start": -1}, tourbound.InputError, "no city -1"),
        (np.arange(8000).reshape(-1, 2), {"method": "scheme"}, tourbound.TooLargeError, "held-karp"),
        ("no-such-file.tsp", {}, FileNotFoundError, "no-such-file"),
    ],
)
def test_bad_input_raises_a_specific_exception(problem, options, error, message):
    with pytest.raises(error, match=message):
        tourbound.bound(problem, **options)


def test_a_certificate_from_python_passes_the_command(root, tmp_path):
    file, proof = root / "examples/europe.csv", tmp_path / "proof.json.gz"
    result = tourbound.bound(tourbound.read(file), path=True, start="Oslo", method="held-karp")
    assert result.tour_names[0] == "Oslo"
    result.certificate.save(proof)
    assert tourbound.verify(file, proof).bound == result.bound
    assert (
        "from city 16 (Oslo)"
        in subprocess.run(["tourbound", "verify", file, proof], capture_output=True, text=True).stdout
    )
    assert subprocess.run(["tourbound", "verify", root / "examples/drill30.tsp", proof]).returncode == 1
    with pytest.raises(tourbound.CertificateError):
        tourbound.verify(POINTS, proof)


def test_results_print_pickle_tabulate_and_draw():
    instance = tourbound.Instance(POINTS, "euc", name="<b>", names=["<script>", *"abcdefg"])
    result = tourbound.bound(instance, method="scheme", tolerance=1e-6)
    copy = pickle.loads(pickle.dumps(result))
    assert copy == result and copy.certificate == result.certificate and np.array_equal(copy.matrices, result.matrices)
    assert f"bound {result.integer_bound} (scheme)" in repr(result)
    assert result.to_dict()["bound"] == result.bound and "certificate" not in result.to_dict()
    assert result.matrices.shape == (4, 8, 8)
    assert np.allclose(result.matrices.sum(axis=0), 1 - np.eye(8), atol=1e-5)
    assert np.allclose(result.matrices[0], result.edge_matrix())
    assert (
        "<svg" in result._repr_html_() and "<script>" not in result._repr_html_() and "<b>" not in result._repr_html_()
    )
    assert np.array_equal(result.plot().lines[0].get_xydata()[:-1], POINTS[result.tour])


def test_qap_takes_arrays_and_a_linear_term():
    a, b, linear = np.random.default_rng(2).integers(-5, 9, (3, 5, 5))

    def cost(p):
        return (a * b[np.ix_(p, p)]).sum() + linear[range(5), p].sum()

    result = tourbound.qap(a, b, linear, solution=range(5))
    assert result.bound <= result.cost == cost(result.assignment) == min(map(cost, itertools.permutations(range(5))))
    assert result.given_cost == cost(range(5))
    assert tourbound.verify((a, b, linear), result.certificate).bound == result.bound


def test_member_proves_that_two_triangles_are_outside():
    triangles = np.kron(np.eye(2), 1 - np.eye(3))
    found = tourbound.member(triangles, method="held-karp")
    assert found.member is False and (found.weights * triangles).sum() / 2 < found.right_side
    assert tourbound.verify(triangles, found.certificate).bound == found.right_side
    assert tourbound.member(0.4 * (1 - np.eye(6))).member is True


def test_bound_many_matches_single_runs_and_can_survive_a_bad_member():
    stack = np.random.default_rng(3).random((6, 15, 2))
    assert tourbound.bound_many(stack) == [tourbound.bound(points, threads=1) for points in stack]
    results = tourbound.bound_many([stack[0], [[np.inf, 0]] * 4], errors="return")
    assert [type(result) for result in results] == [tourbound.Result, tourbound.InputError]
    with pytest.raises(tourbound.InputError, match="problem 1"):
        tourbound.bound_many([stack[0], [[np.inf, 0]] * 4])


def test_other_threads_run_during_a_solve():
    points, options = np.random.default_rng(4).random((80, 2)), {"method": "scheme", "tolerance": 1e-9, "time_limit": 1}
    solver = threading.Thread(target=tourbound.bound, args=(points,), kwargs=options)
    solver.start()
    turns = 0
    while solver.is_alive():
        solver.join(0.001)
        turns += 1
    assert turns > 50


@pytest.mark.skipif(sys.platform == "win32", reason="a process cannot send itself Ctrl-C")
@pytest.mark.parametrize("call", ["bound(points", "bound_many([points] * 9"])
def test_ctrl_c_raises_keyboard_interrupt(call):
    script = f"""
import numpy, os, signal, threading, tourbound
signal.signal(signal.SIGINT, signal.default_int_handler)
points = numpy.random.default_rng(5).random((120, 2))
threading.Timer(0.5, os.kill, (os.getpid(), signal.SIGINT)).start()
tourbound.{call}, method="scheme", tolerance=1e-9)
"""
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, timeout=120)
    assert done.returncode == -signal.SIGINT and "KeyboardInterrupt" in done.stderr


def test_a_notebook_shows_the_legs_of_your_tour_that_differ():
    circle = np.array([[np.cos(angle), np.sin(angle)] for angle in np.arange(8) * np.pi / 4])
    plain, crossed = (tourbound.solve(circle, tour=tour) for tour in (None, [0, 1, 2, 5, 4, 3, 6, 7]))
    assert "#f0a04b" not in plain._repr_html_() and "dasharray" not in plain._repr_html_()
    assert "dasharray" in crossed._repr_html_()
    dashed = [line.get_xydata() for line in crossed.plot().lines[1:]]
    assert np.allclose(dashed, circle[[[2, 5], [3, 6]]])


def test_a_notebook_shows_the_fractional_solution_and_the_course_of_a_run_that_leaves_a_gap():
    points = np.random.default_rng(5).random((120, 2))
    page = tourbound.bound(points, method="scheme", tolerance=1e-9, time_limit=2, threads=1)._repr_html_()
    assert 'class="chart"' in page and "#f0a04b" in page


def test_progress_the_log_and_the_seed(capfd):
    points, seen = np.random.default_rng(1).random((150, 2)), []
    result = tourbound.solve(points, threads=1, seed=5, log=True, progress=seen.append)
    assert seen and all(report.estimate <= result.tour_length for report in seen)
    assert seen[-1].method == "branch-and-cut" and "simplex" in capfd.readouterr().err
    assert tourbound.solve(points, threads=1).tour_length == pytest.approx(result.tour_length)
    with pytest.raises(ZeroDivisionError):
        tourbound.solve(points, progress=lambda _: 1 / 0)


def test_errors_name_arguments_and_no_flags():
    with pytest.raises(tourbound.InputError, match=r'^tree_cut goes with method="cvetkovic"$'):
        tourbound.bound(np.eye(5, 2), tree_cut=True)


def test_an_assignment_takes_pairs_coordinates_costs_and_bans():
    import pandas as pd

    flows = pd.DataFrame({"from": ["Saw", "Lathe"], "to": ["Lathe", "Paint"], "trips": [5, 2]})
    bays = pd.DataFrame({"bay": list("ABCD"), "x": [0, 3, 9, 30], "y": [0, 4, 12, 40]})
    rents = pd.DataFrame({"machine": ["Lathe", "Saw"], "bay": ["B", "B"], "rent": [float("inf"), 1]})
    for options, cost in [({"metric": "manhattan"}, 63), ({"forbid": [("Lathe", "B")]}, 55), ({"costs": rents}, 56)]:
        result = tourbound.qap(flows, bays, method="branch-and-bound", **options)
        assert (result.status, result.cost) == ("optimal", cost)
        assert tourbound.verify((flows, bays), result.certificate, **options).status == "optimal"
