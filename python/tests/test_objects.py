import errno
import multiprocessing
import os

import networkx as nx
import numpy as np
import pandas as pd
import pytest
import scipy.sparse
import tourbound
from scipy.spatial.distance import pdist, squareform

# The rim of this rectangle is 14 long. Without the edge between the first two corners, the best tour is 18.
CORNERS = np.array([[0, 0], [3, 0], [3, 4], [0, 4]])
MATRIX = squareform(pdist(CORNERS))
NAMES = list("ABCD")


def test_a_data_frame_reads_as_its_csv(root):
    path = root / "examples/europe.csv"
    from_frame, from_file = tourbound.solve(pd.read_csv(path)), tourbound.solve(path)
    assert (from_frame.tour_length, from_frame.tour_names) == (from_file.tour_length, from_file.tour_names)
    with_ids = pd.DataFrame({"id": [10, 500, 20, 900], "x": CORNERS[:, 0], "y": CORNERS[:, 1]})
    assert tourbound.solve(with_ids).tour_length == 14


def test_a_labelled_matrix_is_matched_by_its_labels():
    result = tourbound.solve(pd.DataFrame(MATRIX, NAMES, NAMES)[list("CADB")])
    assert (result.tour_length, "".join(result.tour_names)) in [(14, "ABCD"), (14, "ADCB")]


def test_other_forms_of_the_whole_matrix():
    assert tourbound.solve(pdist(CORNERS)).tour_length == 14
    named = tourbound.solve(dict(zip(NAMES, CORNERS, strict=True)))
    assert (named.tour_length, sorted(named.tour_names)) == (14, NAMES)


def test_every_way_to_say_that_a_road_is_missing():
    is_missing = np.add.outer(range(4), range(4)) == 1
    zeros = np.where(is_missing, 0, MATRIX)
    graph = nx.relabel_nodes(nx.from_numpy_array(zeros), dict(enumerate(NAMES)))
    for problem in (
        np.where(is_missing, np.inf, MATRIX),
        np.ma.array(MATRIX, mask=is_missing),
        scipy.sparse.csr_array(zeros),
        scipy.sparse.coo_matrix(np.triu(zeros)),
        graph,
    ):
        assert tourbound.solve(problem).tour_length == 18
    assert tourbound.solve(zeros, missing=0).tour_length == 18
    assert sorted(tourbound.solve(graph).tour_names) == NAMES


def test_a_graph_without_a_tour_has_a_proof_and_a_walk():
    petersen = nx.petersen_graph()
    result = tourbound.solve(petersen)
    assert result.status == "infeasible"
    assert tourbound.verify(petersen, result.certificate).bound == result.bound
    assert tourbound.solve(petersen, revisit=True).tour_length == 11
    one_way = nx.DiGraph([(0, 1), (1, 2), (2, 3), (3, 0), (0, 2)])
    assert list(tourbound.solve(one_way).tour) == [0, 1, 2, 3]


def test_an_error_of_the_system_has_its_number_and_its_file():
    with pytest.raises(FileNotFoundError) as caught:
        tourbound.read("no-such-file.tsp")
    assert (caught.value.errno, caught.value.filename) == (errno.ENOENT, "no-such-file.tsp")


def draw():
    tourbound.solve(squareform(pdist(np.random.default_rng(0).random((60, 2)))))._repr_html_()


@pytest.mark.skipif(not hasattr(os, "fork"), reason="there is no fork")
@pytest.mark.filterwarnings("ignore:.*fork")
def test_a_forked_child_draws_after_its_parent_has():
    draw()
    child = multiprocessing.get_context("fork").Process(target=draw, daemon=True)
    child.start()
    child.join(60)
    assert child.exitcode == 0


@pytest.mark.skipif(not hasattr(os, "sched_setaffinity"), reason="there is no affinity")
def test_the_default_number_of_threads_follows_the_affinity():
    allowed = os.sched_getaffinity(0)
    os.sched_setaffinity(0, {min(allowed)})
    try:
        assert tourbound._native.cores() == 1
    finally:
        os.sched_setaffinity(0, allowed)


SQUARE = [(0, 0), (30, 0), (30, 40), (0, 40)]
PAIRS = [("a", "b", 30), ("a", "c", 50), ("a", "d", 40), ("b", "c", 40), ("b", "d", 50), ("c", "d", 30)]


def test_the_numbers_that_pandas_gives_to_rows_and_columns_are_no_data():
    numbered = pd.DataFrame([(7, *point) for point in SQUARE])[[1, 2]]
    assert (tourbound.solve(numbered).cities, tourbound.solve(numbered).tour_length) == (4, 140)
    edges = pd.DataFrame([("a", "a", 99), *PAIRS], columns=["from", "to", "km"])
    assert tourbound.solve(edges[edges.km < 99]).tour_length == 140
    points = pd.DataFrame([(9, 9), *SQUARE], columns=["x", "y"])[1:]
    assert tourbound.solve(points, start="id=3").tour_ids[0] == "3"


def test_a_series_is_a_condensed_matrix_or_weights_by_pair():
    lengths = [length for *_, length in PAIRS]
    assert tourbound.solve(pd.Series(lengths)).tour_length == 140
    assert tourbound.solve(pd.Series({(u, v): length for u, v, length in PAIRS})).tour_length == 140
    with pytest.raises(tourbound.InputError, match="other labels"):
        tourbound.solve(pd.Series(lengths, index=list("uvwxyz")))


def test_a_sparse_matrix_that_is_a_dictionary_too():
    assert tourbound.solve(scipy.sparse.dok_array(np.array([[0, 1, 9], [9, 0, 2], [4, 9, 0]]))).tour_length == 7


def test_lengths_as_text_are_not_taken_for_no_lengths():
    graph = nx.Graph((u, v, {"length": str(length), "kind": "lane"}) for u, v, length in PAIRS)
    with pytest.raises(tourbound.InputError, match="weight="):
        tourbound.solve(graph)
    result = tourbound.solve(graph, weight="length", revisit=True)
    assert (result.tour_length, result.ignored) == (140, ["edge attribute kind"])
    assert result.walk_names == [*result.tour_names, "a"]


def test_a_tensor_with_a_gradient_is_detached():
    class Tensor:
        """It behaves as PyTorch's does."""

        def __init__(self, has_gradient):
            self.has_gradient = has_gradient

        def numpy(self, *_, **__):
            if self.has_gradient:
                raise RuntimeError("Can't call numpy() on Tensor that requires grad.")
            return np.array(SQUARE)

        def detach(self):
            return Tensor(False)

        def cpu(self):
            return self

        def is_floating_point(self):
            return True

        __array__, double = numpy, cpu

    assert tourbound.solve(Tensor(True)).tour_length == 140


def test_a_batch_takes_every_reading_option(tmp_path):
    (tmp_path / "lines.txt").write_text("0 0 30 0 30 40 0 40\n0 0 3 0 3 4 0 4\n")
    assert [result.tour_length for result in tourbound.solve_many(tmp_path / "lines.txt", format="lines")] == [140, 14]
    (tmp_path / "wide.csv").write_text("a,b,c,due\n" + "".join(f"5,{x},{y},1\n" for x, y in SQUARE) + "5,,,1\n")
    (result,) = tourbound.bound_many(tmp_path / "wide.csv", columns=["b", "c"], skip_incomplete=True)
    assert (result.tour_length, result.ignored) == (140, ["column 1 (a)", "column 4 (due)", "line 6"])
    assert "ignoring the file's column 4 (due)" in repr(result) and "column 4 (due)" in result.routes
    assert tourbound.verify(result.instance, result.certificate).warnings == result.warnings


def test_an_array_may_hold_points_of_many_dimensions():
    points = np.array([[0, 0, 0, 0, 0], [0, 2, 3, 0, 6], [1, 4, 5, 4, 6]])
    assert tourbound.solve(points, kind="points", path=True).tour_length == 7 + 5
    assert tourbound.solve(points, kind="points", metric="manhattan", path=True).tour_length == 11 + 9


@pytest.mark.parametrize(("close", "status"), [(20, "optimal"), (19, "infeasible")])
def test_a_speed_may_have_a_unit(close, status):
    stops = pd.DataFrame({"x": [0, 10], "y": [0, 0], "open_min": [0, 0], "close_min": [99, close]})
    assert tourbound.solve(stops, windows=["open_min", "close_min"], speed="30 km/h").status == status
