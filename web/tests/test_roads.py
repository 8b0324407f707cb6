"""Real roads in the command and in Python, from a real server."""

import csv
import json
from itertools import pairwise, permutations
from urllib.request import urlopen
from xml.etree import ElementTree

import numpy as np
import pytest
import tourbound
import town


def servers_table(osrm, text, key):
    places = ";".join(f"{row['lon']},{row['lat']}" for row in csv.DictReader(text.splitlines()))
    with urlopen(f"{osrm}/table/v1/driving/{places}?annotations=duration,distance") as response:
        return np.array(json.load(response)[key])


@pytest.mark.parametrize(("flags", "key"), [([], "durations"), (["--osrm-distances"], "distances")])
def test_the_route_is_the_best_by_the_servers_own_table(osrm, command, tmp_path, flags, key):
    (tmp_path / "stops.csv").write_text(town.stops(8))
    table = servers_table(osrm, town.stops(8), key)
    assert (table != table.T).any()
    best = min(sum(table[leg] for leg in pairwise((0, *order, 0))) for order in permutations(range(1, 8)))
    outputs = ["--certificate", "proof.json", "--write-matrix", "matrix.csv", "--write-tour", "route.geojson"]
    result = command("solve", "stops.csv", "--osrm", osrm, *flags, *outputs)
    assert (result["status"], result["tour_length"]) == ("optimal", pytest.approx(best))
    assert command("verify", "matrix.csv", "proof.json")["status"] == "optimal"
    line = json.loads((tmp_path / "route.geojson").read_text())["features"][-1]["geometry"]["coordinates"]
    assert len(line) > 20 and all(town.is_on_a_street(*leg) for leg in pairwise(line))


def test_250_stops_fit_the_default_limits(osrm, command, tmp_path):
    (tmp_path / "stops.csv").write_text(town.stops(250))
    outputs = ["--write-matrix", "matrix.json", "--write-tour", "route.gpx", "--certificate", "proof.json"]
    result = command("solve", "stops.csv", "--osrm", osrm, "--gap", "5%", "--time-limit", 20, *outputs)
    assert sorted(result["tour"]) == list(range(1, 251))
    # These rows lie in three blocks.
    rows = town.stops(250).splitlines()
    expected = servers_table(osrm, "\n".join([rows[0], *rows[1::3]]), "durations")
    assert (np.array(json.loads((tmp_path / "matrix.json").read_text())["durations"])[::3, ::3] == expected).all()
    assert command("verify", "matrix.json", "proof.json")["bound"] == result["bound"]
    track = ElementTree.parse(tmp_path / "route.gpx").findall(".//{*}trkpt")
    line = [(float(point.get("lat")), float(point.get("lon"))) for point in track]
    assert len(line) > 500 and all(town.is_on_a_street(*leg) for leg in pairwise(line))


@pytest.mark.parametrize("flags", [[], ["--osrm-distances"]])
def test_windows_are_kept_by_the_driving_times(osrm, command, tmp_path, flags):
    (tmp_path / "stops.csv").write_text(town.stops(7))
    windows = ["--windows", "open,close,service"]
    outputs = ["--certificate", "proof.json", "--write-matrix", "matrix.json"]
    result = command("solve", "stops.csv", "--osrm", osrm, *flags, *windows, *outputs)
    seconds, tour = servers_table(osrm, town.stops(7), "durations"), np.array(result["tour"]) - 1
    assert result["arrivals"][1] == pytest.approx(8 * 3600 + 300 + seconds[tour[0], tour[1]])
    assert result["arrivals"][result["tour"].index(2)] <= 9.5 * 3600
    assert (
        command("verify", "stops.csv", "proof.json", "--osrm", "matrix.json", *flags, *windows)["status"] == "optimal"
    )

    as_table = ["solve", "stops.csv", "--osrm", "matrix.json", *flags, *windows, "--write-matrix", "matrix.csv"]
    if flags:
        assert "name a .json file" in command(*as_table, status=2)
    else:
        command(*as_table)
        assert command("verify", "matrix.csv", "proof.json", "--stops", "stops.csv", *windows)["status"] == "optimal"


def test_a_stop_that_is_far_or_cut_off_is_named(osrm, command, tmp_path):
    (tmp_path / "far.csv").write_text(town.stops(5) + f"Hut,,{town.SOUTH - 0.01},{town.WEST},,,\n")
    assert any("(Hut) by 11" in warning for warning in command("solve", "far.csv", "--osrm", osrm)["warnings"])
    (tmp_path / "island.csv").write_text(town.stops(5) + f"Lighthouse,,{town.ISLAND[0]},{town.ISLAND[1] + 0.003},,,\n")
    assert "no road between city 6 (Lighthouse) and" in command("solve", "island.csv", "--osrm", osrm, status=2)


def test_a_refusal_and_a_server_that_is_down_are_told_apart(osrm, nobody, command, tmp_path):
    (tmp_path / "stops.csv").write_text(town.stops(5))
    assert "the server refused, with Invalid" in command("solve", "stops.csv", "--osrm", f"{osrm}/wrong", status=2)
    assert f"--osrm {nobody}: there is no answer" in command("solve", "stops.csv", "--osrm", nobody, status=2)


def test_python_takes_the_same_options(osrm, tmp_path):
    places = [(float(row["lat"]), float(row["lon"])) for row in csv.DictReader(town.stops(9).splitlines())]
    result = tourbound.solve(places, metric="great-circle", osrm=osrm, write_matrix=tmp_path / "matrix.csv")
    table = servers_table(osrm, town.stops(9), "durations")
    assert (result.unit, result.tour_length) == ("seconds", pytest.approx(tourbound.solve(table).tour_length))
    assert tourbound.verify(tmp_path / "matrix.csv", result.certificate).status == "optimal"
    assert len(result.streets) > 20 and all(town.is_on_a_street(*leg) for leg in pairwise(result.streets))
