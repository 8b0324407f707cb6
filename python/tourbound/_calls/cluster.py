"""One tree on a Dask cluster. Open leaves go to workers for a bounded time, and Dask does the scheduling."""

import math
import threading
import time
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial
from typing import Any, TypeVar

from .._arrays import Path
from .._native import SharedTree
from .._results import Certificate, QapResult, Result

AnyResult = TypeVar("AnyResult", Result, QapResult)
SHORTEST_TASK_SECONDS, LONGEST_TASK_SECONDS = 4.0, 60.0
MOST_LEAVES_A_TASK = 16
CHECKPOINT_SECONDS = 60.0
LATE_SECONDS = 1.0
"""Past the time limit, the results of running tasks are waited for this long."""


@dataclass(frozen=True)
class Share(Certificate):
    """A certificate, and the positions of the leaves to work on."""

    leaves: list[int] = field(default_factory=list)


def _summary(result: Result | QapResult) -> tuple[str, list[int], float | None]:
    if isinstance(result, Result):
        cost = -result.value if result.value and result.objective == "prize" else result.value
    else:
        cost = -result.cost if result.maximise else result.cost
    return result.certificate.json, result.open_leaves, cost


def _work(search: Callable[..., AnyResult], share: Share, seconds: float) -> tuple[str, list[int], float | None]:
    return _summary(search(resume=share, time_limit=seconds, threads=1, log=False))


def _finished(tasks: list[Any], seconds: float) -> list[Any]:
    """Waits for the first task to end, and for no longer than `seconds`."""
    # Dask's own `wait` knows only the default client.
    has_ended = threading.Event()
    for task in tasks:
        task.add_done_callback(lambda _: has_ended.set())
    has_ended.wait(None if math.isinf(seconds) else seconds)
    return [task for task in tasks if task.done()]


def spread(
    search: Callable[..., AnyResult],
    check: Callable[[Certificate], object],
    client: Any,
    resume: Certificate | Path | None,
    checkpoint: Path | None,
    time_limit: float | None,
) -> AnyResult:
    """`search` runs a tree search in one process, and `check` verifies a certificate."""
    started = saved = time.monotonic()

    def left() -> float:
        return math.inf if time_limit is None else max(0.0, started + time_limit - time.monotonic())

    # Until the root is split there is nothing to share.
    seconds = SHORTEST_TASK_SECONDS / 4
    result = search(resume=resume, checkpoint=checkpoint, time_limit=min(seconds, left()) if resume is None else 0)
    while result.status == "time_limit" and len(result.open_leaves) < 2 and left() > 0:
        seconds *= 2
        result = search(resume=result.certificate, checkpoint=checkpoint, time_limit=min(seconds, left()))
    if result.status != "time_limit" or left() == 0:
        return result

    tree = SharedTree(_summary(result))
    tasks: dict[Any, list[int]] = {}
    waiting = tree.open_leaves()
    # A caller's callback stays here: it may not be fit to send.
    remote = partial(search, progress=None)

    def save() -> None:
        if checkpoint is not None:
            remote(resume=Share(tree.certificate(None)[0]), checkpoint=checkpoint, time_limit=0)

    try:
        while (tasks or waiting) and left() > 0:
            slots = max(1, sum(client.nthreads().values()))
            seconds = min(max(SHORTEST_TASK_SECONDS, (time.monotonic() - started) / 8), LONGEST_TASK_SECONDS, left())
            while waiting and len(tasks) < slots:
                count = min(math.ceil(len(waiting) / slots), MOST_LEAVES_A_TASK)
                leaves, waiting = waiting[:count], waiting[count:]
                tasks[client.submit(_work, remote, Share(*tree.certificate(leaves)), seconds, pure=False)] = leaves
            finished = _finished(list(tasks), left())
            if left() == 0:
                late = time.monotonic() + LATE_SECONDS
                finished = [task for task in tasks if _finished([task], max(0.01, late - time.monotonic()))]
            for task in finished:
                searched = task.result()
                check(Certificate(searched[0]))
                waiting += tree.graft(tasks.pop(task), searched)
            if time.monotonic() > saved + CHECKPOINT_SECONDS:
                before = time.monotonic()
                save()
                saved = time.monotonic() + 25 * (time.monotonic() - before)
    except BaseException:
        # Ctrl-C or a lost worker must not cost what has been proved.
        save()
        raise
    finally:
        client.cancel(list(tasks))
    whole = Certificate(tree.certificate(None)[0])
    return search(resume=whole, checkpoint=checkpoint, time_limit=None if time_limit is None else left())
