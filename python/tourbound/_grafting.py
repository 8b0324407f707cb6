"""A proof's tree as nested nodes, from which open leaves are cut and onto which what grew of them is grafted."""

import json
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from typing import Any

SHARED_CUTS = 500
"""The latest cuts go along with each share, for its pool."""


@dataclass(eq=False)
class Node:
    fields: dict[str, Any]
    """As in a certificate, but with each set and inequality spelt out as JSON in place of its number."""
    parent: "Node | None"
    is_open: bool
    children: list["Node"] = field(default_factory=list)

    def path(self) -> Iterator["Node"]:
        node: Node | None = self
        while node:
            yield node
            node = node.parent

    def walk(self, descends: Callable[["Node"], bool] = lambda _: True) -> Iterator["Node"]:
        """Depth first."""
        waiting = [self]
        while waiting:
            yield (node := waiting.pop())
            waiting += reversed(node.children if descends(node) else [])


def _with_sets(inequality: dict[str, Any], convert: Callable[[Any], Any]) -> dict[str, Any]:
    ((rule, body),) = inequality.items()
    if rule == "subtour":
        return {rule: convert(body)}
    parts: dict[str, Callable[[Any], Any]] = {
        "handle": convert,
        "handles": lambda handles: [convert(handle) for handle in handles],
        "teeth": lambda teeth: [convert(tooth) if rule == "comb" else [tooth[0], convert(tooth[1])] for tooth in teeth],
        "dominoes": lambda dominoes: [[convert(half) for half in domino] for domino in dominoes],
        "terms": lambda terms: [[factor, convert(members)] for factor, members in terms],
        "bound": int,
    }
    return {rule: {key: parts[key](value) for key, value in body.items()}}


def _converted(fields: dict[str, Any], of_set: Callable[[Any], Any], of_cut: Callable[[Any], Any]) -> dict[str, Any]:
    """A node of a tree of tours, with its sets and cuts in another form."""
    duals = [
        dual | {"cuts": [[of_cut(cut), multiplier] for cut, multiplier in dual.get("cuts", [])]}
        for dual in fields.get("duals", [])
    ]
    return {"duals": duals} | ({"split": of_set(fields["split"])} if "split" in fields else {})


class Tree:
    def __init__(self, certificate: str, open_leaves: list[int], cost: float | None) -> None:
        self.heading, self.cost = json.loads(certificate), cost
        self.key = "tree" if "tree" in self.heading else "assignment_tree"
        body, is_open = self.heading[self.key], set(open_leaves)
        sets = [json.dumps(members) for members in body.pop("sets", [])]
        self.cuts = [json.dumps(_with_sets(cut, sets.__getitem__)) for cut in body.pop("inequalities", [])]
        waiting: list[tuple[Node | None, int]] = [(None, 0)]
        for position, fields in enumerate(body.pop("nodes")):
            parent, depth = waiting.pop()
            spelt_out = _converted(fields, sets.__getitem__, self.cuts.__getitem__) if self.key == "tree" else fields
            node = Node(spelt_out, parent, position in is_open)
            if parent:
                parent.children.append(node)
            else:
                self.root = node
            if "split" in fields:
                waiting += [(node, depth + 1)] * (2 if self.key == "tree" else len(self.heading["assignment"]) - depth)
        if self.key == "assignment_tree":
            # The nodes that a share leaves out need some bound to inherit.
            self.root.fields.setdefault(
                "multipliers", {"shift": 0, "potentials": [0] * len(self.heading["assignment"])}
            )

    def open_leaves(self) -> list[Node]:
        return [node for node in self.root.walk() if node.is_open]

    def certificate(self, leaves: list[Node] | None = None) -> tuple[str, list[int]]:
        """The whole tree, or only the paths to some leaves, and the positions of those."""
        on_path = {node for leaf in leaves or [] for node in leaf.path()}

        def is_kept(node: Node) -> bool:
            return leaves is None or node in on_path

        nodes = list(self.root.walk(is_kept))
        body = self.heading[self.key] | {"nodes": [node.fields if is_kept(node) else {} for node in nodes]}
        if self.key == "tree":
            sets: dict[str, int] = {}
            cuts = {cut: number for number, cut in enumerate(dict.fromkeys(self.cuts[-SHARED_CUTS:]))}

            def of_set(members: str) -> int:
                return sets.setdefault(members, len(sets))

            body["nodes"] = [
                _converted(node, of_set, lambda cut: cuts.setdefault(cut, len(cuts))) for node in body["nodes"]
            ]
            body["inequalities"] = [_with_sets(json.loads(cut), of_set) for cut in cuts]
            body["sets"] = [json.loads(members) for members in sets]
        positions = [position for position, node in enumerate(nodes) if node in (leaves or [])]
        return json.dumps(self.heading | {"claim": -1e300, self.key: body}), positions

    def graft(self, leaves: list[Node], grown: "Tree") -> None:
        """`grown` went on from the certificate of these leaves."""
        for leaf in leaves:
            twin = grown.root
            for node in reversed(list(leaf.path())):
                twin = twin.children[node.parent.children.index(node)] if node.parent else twin
            leaf.fields, leaf.is_open, leaf.children = twin.fields, twin.is_open, twin.children
            for child in leaf.children:
                child.parent = leaf
        self.cuts = list(dict.fromkeys(self.cuts[-SHARED_CUTS:] + grown.cuts))
        if grown.cost is not None and (self.cost is None or grown.cost < self.cost):
            solution = "tour" if self.key == "tree" else "assignment"
            self.cost, self.heading[solution] = grown.cost, grown.heading[solution]
