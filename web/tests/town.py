"""A made-up town: a grid whose inner streets are one-way, and an island with no bridge."""

import random

SIDE, STEP = 20, 0.002
SOUTH, WEST = 48.0, 11.0
ISLAND = (48.1, 11.1)


def osm():
    nodes = {1 + SIDE * row + at: (SOUTH + STEP * row, WEST + STEP * at) for row in range(SIDE) for at in range(SIDE)}
    ways = []
    for line in range(SIDE):
        for ids in ([1 + SIDE * line + at for at in range(SIDE)], [1 + SIDE * at + line for at in range(SIDE)]):
            ways.append((ids[:: 1 if line % 2 else -1], 0 < line < SIDE - 1))
    nodes |= {1000 + at: (ISLAND[0], ISLAND[1] + STEP * at) for at in range(4)}
    ways += [([1000 + at, 1001 + at], False) for at in range(3)]
    lines = ['<?xml version="1.0" encoding="UTF-8"?>', '<osm version="0.6">']
    lines += [f'<node id="{id}" version="1" lat="{lat:.6f}" lon="{lon:.6f}"/>' for id, (lat, lon) in nodes.items()]
    for id, (members, is_one_way) in enumerate(ways, 1):
        tags = '<tag k="highway" v="residential"/>' + '<tag k="oneway" v="yes"/>' * is_one_way
        references = "".join(f'<nd ref="{member}"/>' for member in members)
        lines.append(f'<way id="{id}" version="1">{references}{tags}</way>')
    return "\n".join([*lines, "</osm>"])


def stops(count, seed=0):
    """As CSV. Each is on a street that runs east or west, between two crossings."""
    draw = random.Random(seed)
    rows = ["name,address,lat,lon,open,close,service"]
    for number, block in enumerate(draw.sample(range(SIDE * (SIDE - 1)), count)):
        row, at = divmod(block, SIDE - 1)
        place = f"{SOUTH + STEP * row:.6f},{WEST + STEP * (at + draw.uniform(0.2, 0.8)):.6f}"
        window = "9:00,9:30" if number == 1 else "8:00,18:00"
        rows.append(f"Customer {number},{at + 1} Street {row + 1},{place},{window},5")
    return "\n".join(rows) + "\n"


def is_on_a_street(a, b):
    """Whether two neighbouring corners of a line share a latitude or a longitude."""
    return min(abs(a[0] - b[0]), abs(a[1] - b[1])) < 2e-5
