"""The settings of a run, checked before it starts."""

import operator
from collections.abc import Callable, Mapping
from contextvars import ContextVar
from dataclasses import dataclass
from os import PathLike, fspath
from typing import Any

import numpy as np

from .. import _native
from .._arrays import Path
from .._options import Running, among
from .._request import Request
from .._results import Certificate, Progress
from ..errors import InputError
from .cluster import Share

BATCH: ContextVar[_native.Stop] = ContextVar("BATCH")
"""In a batch's threads: the flag that ends all of its runs."""


@dataclass
class Run:
    """A request, and what cannot be part of one."""

    request: Request
    resume: _native.Proof | None
    listener: Callable[..., object] | None
    stop: _native.Stop


def run_of(method: str, options: Mapping[str, Any]) -> Run:
    """An option that needs no translation is passed on as it is."""
    given = {key: value for key, value in among(options, Running).items() if value is not None}
    running = {key: value.item() if isinstance(value, np.generic) else value for key, value in given.items()}
    running.update(method=method, tree_cut=bool(options.get("tree_cut")), log=bool(options.get("log")))
    check_threads(running.get("threads"))
    if not 0 <= operator.index(running.get("seed", 0)) < 2**64:
        raise InputError(f"the seed must be from 0 to 2**64 - 1, not {running['seed']}")
    if "checkpoint" in running:
        running["checkpoint"] = fspath(running["checkpoint"])
    resume = running.pop("resume", None)
    if isinstance(resume, Share):
        running["leaves"] = resume.leaves
    progress = running.pop("progress", None)
    return Run(
        request={"running": running},
        resume=None if resume is None else as_proof(resume, 1.0),
        listener=None if progress is None else lambda *fields: progress(Progress(*fields)),
        stop=BATCH.get(_native.Stop()),
    )


def check_checkpoint(options: Mapping[str, Any], *inputs: object) -> None:
    """It may replace only the certificate that the run goes on from."""
    if options.get("checkpoint") is not None:
        _check_output(options["checkpoint"], options, *inputs)


def write_matrix(instance: _native.Instance, options: Mapping[str, Any], *inputs: object) -> None:
    if (file := options.get("write_matrix")) is not None:
        _check_output(file, options, *inputs, options.get("checkpoint"), options.get("resume"))
        instance.write_matrix(file)


def _check_output(output: Path, options: Mapping[str, Any], *inputs: object) -> None:
    named = [*inputs, *(options.get(key) for key in ("stops", "visit", "before", "osrm"))]
    _native.check_output(output, [file for file in named if isinstance(file, str | PathLike)])


def as_proof(certificate: Certificate | Path, max_work: float) -> _native.Proof:
    if isinstance(certificate, Certificate):
        return _native.Proof(certificate.json, max_work)
    return _native.Proof.load(certificate, max_work)


def check_threads(threads: int | None) -> None:
    if threads is not None and threads < 1:
        raise InputError(f"the number of threads must be at least 1, not {threads}")
