"""The mean certified gap over a learned solver's test set: `python learned_gap.py [FILE]`.

Each line of the file is `x y x y ... output tour`. In the sample, nearest-neighbour tours stand in for a model's.
"""

import sys
from pathlib import Path
from statistics import mean

import tourbound


def main() -> None:
    test_set = sys.argv[1] if len(sys.argv) > 1 else Path(__file__).parent.parent / "learned20.txt"
    results = tourbound.bound_many(test_set, method="held-karp")
    gaps = [result.given_gap for result in results if result.given_gap is not None]
    print(f"mean certified gap over {len(gaps)} tours: {mean(gaps):.2%}")


if __name__ == "__main__":
    main()
