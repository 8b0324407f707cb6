"""What is asked of a routing server that misbehaves. web/tests has a real one."""

import json
import threading
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler, HTTPServer
from urllib.parse import parse_qs, urlsplit

import numpy as np
import pytest
import tourbound

PLACES = [(48.0, 11 + city / 100) for city in range(7)]


@contextmanager
def server(refusals=(), most_coordinates=100, body=None):
    """Its places are on a line, and a step east takes a minute and a step west two."""
    asked, refusals = [], list(refusals)

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            asked.append(self.path)
            url = urlsplit(self.path)
            steps = np.array([round(100 * float(pair.split(",")[0])) for pair in url.path.split("/")[-1].split(";")])
            query = parse_qs(url.query)
            ends = {key: list(map(int, query[key][0].split(";"))) for key in query.keys() - {"annotations"}}
            east = steps[ends.get("destinations", slice(None))] - steps[ends.get("sources", slice(None)), None]
            status, reply = 200, {"code": "Ok", "durations": np.maximum(60 * east, -120 * east).tolist()}
            if refusals:
                status, reply = refusals.pop(0), "busy"
            elif len(steps) > most_coordinates:
                status, reply = 400, {"code": "TooBig"}
            self.send_response(status)
            self.send_header("Retry-After", "0")
            self.end_headers()
            self.wfile.write(json.dumps(body or reply).encode())

        def log_message(self, *_):
            pass

    with HTTPServer(("127.0.0.1", 0), Handler) as listener:
        threading.Thread(target=listener.serve_forever, args=[0.01], daemon=True).start()
        yield f"http://127.0.0.1:{listener.server_port}", asked
        listener.shutdown()


def solved(url):
    return tourbound.solve(PLACES, metric="great-circle", osrm=url)


@pytest.mark.parametrize(
    ("behaviour", "requests"), [({}, 1), ({"refusals": [429, 503]}, 3), ({"most_coordinates": 6}, 9)]
)
def test_it_asks_again_or_asks_for_less(behaviour, requests):
    with server(**behaviour) as (url, asked):
        assert solved(url).tour_length == 6 * (60 + 120)
    assert len(asked) == requests


@pytest.mark.parametrize(
    ("behaviour", "requests", "message"),
    [
        ({"refusals": [429] * 9}, 4, "HTTP status 429"),
        ({"refusals": [403]}, 1, "HTTP status 403"),
        ({"body": "a login page"}, 1, "not that of an OSRM server"),
        ({"body": {"code": "Ok", "durations": [[0]]}}, 1, "no table of 7 by 7"),
        ({"most_coordinates": 1}, 3, "even a table of two stops"),
    ],
)
def test_it_gives_up_with_the_cause(behaviour, requests, message):
    with server(**behaviour) as (url, asked), pytest.raises(tourbound.InputError, match=message):
        solved(url)
    assert len(asked) == requests


def test_points_of_a_plane_are_sent_nowhere():
    with server() as (url, asked), pytest.raises(tourbound.InputError, match="needs a latitude"):
        tourbound.solve(PLACES, osrm=url)
    assert asked == []


def test_a_batch_refuses_to_write_its_matrices_to_one_file(tmp_path):
    with pytest.raises(tourbound.InputError, match="write_matrix names one file"):
        tourbound.solve_many([PLACES, PLACES], write_matrix=tmp_path / "roads.csv")
    assert not list(tmp_path.iterdir())
