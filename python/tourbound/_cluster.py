"""One tree on a Dask cluster. Open leaves go to workers for a bounded time, and Dask does the scheduling."""

import math
import time
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, TypeVar

from ._arrays import Path
from ._grafting import Node, Tree
from ._results import Certificate, QapResult, Result

AnyResult = TypeVar("AnyResult", Result, QapResult)
SHORTEST_TASK_SECONDS, LONGEST_TASK_SECONDS = 4.0, 60.0
MOST_LEAVES_A_TASK = 16
CHECKPOINT_SECONDS = 60.0


@dataclass(frozen=True)
class Share(Certificate):
    """A certificate, and the positions of the leaves to work on."""

    leaves: list[int] = field(default_factory=list)


def _cost(result: Result | QapResult) -> float | None:
    return result.tour_length if isinstance(result, Result) else result.cost


def _work(search: Callable[..., AnyResult], share: Share, seconds: float) -> tuple[str, list[int], float | None]:
    result = search(resume=share, time_limit=seconds, threads=1)
    return result.certificate.json, result.open_leaves, _cost(result)


def spread(
    search: Callable[..., AnyResult],
    check: Callable[[Certificate], object],
    client: Any,
    resume: Certificate | Path | None,
    checkpoint: Path | None,
    time_limit: float | None,
) -> AnyResult:
    """`search` runs a tree search in one process, and `check` verifies a certificate."""
    from dask.distributed import wait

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

    tree = Tree(result.certificate.json, result.open_leaves, _cost(result))
    tasks: dict[Any, list[Node]] = {}
    waiting = tree.open_leaves()
    try:
        while tasks or (waiting and left() > 0):
            slots = max(1, sum(client.nthreads().values()))
            seconds = min(max(SHORTEST_TASK_SECONDS, (time.monotonic() - started) / 8), LONGEST_TASK_SECONDS, left())
            while waiting and len(tasks) < slots and seconds > 0:
                count = min(math.ceil(len(waiting) / slots), MOST_LEAVES_A_TASK)
                leaves, waiting = waiting[:count], waiting[count:]
                tasks[client.submit(_work, search, Share(*tree.certificate(leaves)), seconds, pure=False)] = leaves
            finished = wait(list(tasks), return_when="FIRST_COMPLETED").done if tasks else ()  # type: ignore[no-untyped-call]
            for task in finished:
                leaves, (certificate, open_leaves, cost) = tasks.pop(task), task.result()
                check(Certificate(certificate))
                tree.graft(leaves, Tree(certificate, open_leaves, cost))
                waiting += [node for leaf in leaves for node in leaf.walk() if node.is_open]
            if checkpoint is not None and time.monotonic() > saved + CHECKPOINT_SECONDS:
                before = time.monotonic()
                search(resume=Share(tree.certificate()[0]), checkpoint=checkpoint, time_limit=0)
                saved = time.monotonic() + 25 * (time.monotonic() - before)
    finally:
        client.cancel(list(tasks))
    whole = Certificate(tree.certificate()[0])
    return search(resume=whole, checkpoint=checkpoint, time_limit=None if time_limit is None else left())
