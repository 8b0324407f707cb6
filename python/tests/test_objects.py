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
