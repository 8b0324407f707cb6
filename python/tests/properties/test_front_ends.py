"""Python accepts what the command does, and gives the same answer and the same verdict."""

import dataclasses
import json
import os
import pickle
import random
import signal
import subprocess
import sys
import threading

import numpy as np
import pandas as pd
import pytest
import tourbound

NAMES = ["Ash", "Birch", "Cedar", "Elm", "Fir", "Larch", "Oak"]


def command(*words):
    """The JSON of a run, or else its exit status."""
    run = subprocess.run([sys.executable, "-m", "tourbound", *map(str, words), "--json"], capture_output=True)
    return json.loads(run.stdout) if run.returncode == 0 else run.returncode


def call(function, *arguments, **options):
    """The same for a call."""
    try:
        return function(*arguments, **options)
    except tourbound.CertificateError:
        return 1
    except (tourbound.InputError, tourbound.TooLargeError):
        return 2


def flags(options):
    for key, value in options.items():
        if value is True:
            yield f"--{key.replace('_', '-')}"
        else:
            yield from (f"--{key}", ",".join(value) if isinstance(value, list) else value)


def any_case(generator, name):
    return generator.choice([name, name.lower(), name.upper()])


def random_route_job(generator, folder):
    """A file and its options. A few of the combinations are refused."""
    names = NAMES[: generator.randint(4, 7)]
    stops = pd.DataFrame({"name": names, "open": [generator.choice([0, 0, 4.5]) for _ in names]})
    stops["close"] = [generator.choice([25.5, 40, 99]) for _ in names]
    options = {}
    if generator.random() < 0.5:
        roads = [(u, v, generator.randrange(1, 99) / 10) for u in names for v in names if u < v]
        pd.DataFrame(roads, columns=["from", "to", "minutes"]).to_csv(folder / "job.csv", index=False)
        stops.to_csv(folder / "stops.csv", index=False)
        timing = {"stops": folder / "stops.csv"}
    else:
        points = stops.assign(**{axis: [generator.randrange(99) / 10 for _ in names] for axis in "xy"})
        points.to_csv(folder / "job.csv", index=False)
        options["metric"], timing = generator.choice(["euclidean", "manhattan", "euc"]), {}
    if generator.random() < 0.4:
        options.update(timing, windows=["open", "close"])
    if generator.random() < 0.3:
        names = generator.sample(names, 4)
        options["visit"] = [any_case(generator, name) for name in names]
    elif generator.random() < 0.3:
        options["revisit"] = True
    if generator.random() < 0.4:
        pairs = [generator.sample(names, 2) for _ in range(2)]
        pd.DataFrame(pairs, columns=["first", "then"]).to_csv(folder / "before.csv", index=False)
        options["before"] = folder / "before.csv"
    if generator.random() < 0.5:
        options["start"] = any_case(generator, generator.choice([*names, *names, "Yew"]))
    if generator.random() < 0.4:
        options["path"] = True
        if generator.random() < 0.5:
            options["end"] = any_case(generator, generator.choice(names))
    (folder / "mine.txt").write_text("\n".join(generator.sample(names, len(names))))
    return options


def as_frames(options):
    return {key: pd.read_csv(value) if key in ("stops", "before") else value for key, value in options.items()}


def assert_same(found, printed, keys):
    if isinstance(found, int) or isinstance(printed, int):
        assert found == printed
        return
    for key in keys:
        assert getattr(found, key) == printed.get(key), key


ANSWER = ["cities", "method", "bound", "integer_bound", "tour_length", "gap", "status", "nodes", "unit", "routes"]
VERDICT = ["method", "bound", "integer_bound", "status", "tour_length", "cost", "gap", "given_length", "given_gap"]


@pytest.mark.parametrize("seed", range(40))
def test_the_same_route_gets_the_same_answer_and_verdict(seed, tmp_path):
    generator = random.Random(seed)
    options, job, proof = random_route_job(generator, tmp_path), tmp_path / "job.csv", tmp_path / "proof.json"
    own = as_frames(options) if seed % 2 else options
    printed = command("solve", job, "--threads", 1, "--certificate", proof, *flags(options))
    result = call(tourbound.solve, job, threads=1, **own)
    assert_same(result, printed, [*ANSWER, "tour_names", "walk_names", "arrivals", "optimal_within"])
    if printed == 2:
        return
    assert [city + 1 for city in result.tour] == printed["tour"]
    assert result.certificate.json == proof.read_text()
    assert len(result.warnings) == len(printed["warnings"])

    # The verdict on a tour that may break the rules, and on a question that may be another.
    (tmp_path / "other").mkdir()
    asked = random_route_job(generator, tmp_path / "other")
    changes = {key: asked[key] for key in ("start", "before") if key in asked and generator.random() < 0.5}
    for stated in (options, options | changes):
        for tour in ({}, {"tour": tmp_path / "mine.txt"}):
            checked = call(tourbound.verify, job, proof, **stated, **tour)
            assert_same(checked, command("verify", job, proof, *flags(stated | tour)), VERDICT)


@pytest.mark.parametrize("seed", range(8))
def test_the_same_assignment_gets_the_same_answer_and_verdict(seed, tmp_path):
    generator, items = np.random.default_rng(seed), NAMES[:4]
    places = [f"Room {letter}" for letter in "ABCDE"[: 4 + seed % 2]]
    flows = pd.DataFrame(generator.integers(0, 30, (4, 4)) / 10, items, items).replace(0, np.nan)
    flows.iloc[0, 1] = np.nan
    distances = pd.DataFrame(generator.integers(1, 9, (len(places),) * 2), places, places)
    files, proof = [tmp_path / "flows.csv", tmp_path / "distances.csv"], tmp_path / "proof.json"
    flows.to_csv(files[0])
    distances.to_csv(files[1])
    words = ["--pin", "ash=ROOM b", *["--maximise"] * (seed > 3)]
    printed = command("qap", *files, *words, "--method", "branch-and-bound", "--threads", 1, "--certificate", proof)
    for tables in (files, (flows, distances), (files[0], distances)):
        options = {"pin": {"ash": "ROOM b"}, "maximise": seed > 3}
        result = tourbound.qap(*tables, method="branch-and-bound", threads=1, **options)
        assert_same(result, printed, ["bound", "cost", "gap", "status", "assignment_names", "optimal_within"])
        assert_same(tourbound.verify(tuple(tables), proof, **options), command("verify", *files, proof), VERDICT)


@pytest.mark.parametrize("ends", [{"start": "Quarry"}, {"start": "Inn"}, {"end": "Ford"}])
def test_a_path_among_some_cities_verifies_without_its_ends(root, ends):
    file, visit = root / "examples/valley.csv", ["Ford", "Inn", "Quarry"]
    result = tourbound.solve(file, visit=visit, path=True, **ends)
    assert tourbound.verify(file, result.certificate, visit=visit).tour_length == result.tour_length


def test_side_tables_go_with_an_array_too():
    matrix = np.array([[0, 2, 9, 4], [2, 0, 3, 9], [9, 3, 0, 5], [4, 9, 5, 0]])
    stops = pd.DataFrame({"name": NAMES[:4], "from": ["8:00"] * 4, "until": ["9:00", "9:00", "9:00", "8:04"]})
    before = pd.DataFrame({"first": ["birch"], "then": ["CEDAR"]})
    result = tourbound.solve(matrix, stops=stops, windows=["from", "until"], before=before)
    assert (result.tour_names, result.tour_length) == (["Ash", "Elm", "Birch", "Cedar"], 4 + 9 + 3 + 9)


@pytest.mark.skipif(sys.platform == "win32", reason="there is no SIGINT to send")
def test_the_checkpoint_is_written_after_ctrl_c(tmp_path):
    points, before = np.random.default_rng(5).random((90, 2)), [(city, city + 1) for city in range(1, 88, 2)]
    sent = threading.Event()

    def interrupt(_):
        if not sent.is_set():
            sent.set()
            os.kill(os.getpid(), signal.SIGINT)

    with pytest.raises(KeyboardInterrupt):
        tourbound.solve(points, before=before, threads=1, checkpoint=tmp_path / "proof.json", progress=interrupt)
    assert tourbound.verify(points, tmp_path / "proof.json", before=before).status == "bounded"


def test_an_instance_holds_its_native_one_until_it_is_changed(root):
    instance = tourbound.read(root / "examples/gapped.txt")
    assert instance._native() is instance._native()
    assert tourbound.solve(pickle.loads(pickle.dumps(instance))).tour_length == 140
    assert tourbound.solve(dataclasses.replace(instance, values=2 * instance.values)).tour_length == 280
    instance.values[:] *= 3
    assert tourbound.solve(instance).tour_length == 420


def test_an_unknown_keyword_is_a_type_error():
    with pytest.raises(TypeError, match="unexpected keyword argument 'limit'"):
        tourbound.solve([[0, 0], [1, 1], [2, 0], [3, 3]], limit=3)
