"""Optimal travelling-salesman tours and quadratic assignments, with proofs that anyone can check.

>>> import tourbound
>>> tourbound.solve([(0, 0), (30, 0), (30, 40), (0, 40)], metric="euc").integer_bound
140
"""

from importlib.metadata import version

from ._calls.batches import bound_many, solve_many
from ._calls.single import bound, member, qap, scheme_bound, solve
from ._calls.verify import verify
from ._instance import Instance
from ._reading import read, read_all
from ._results import Call, Certificate, Membership, Method, Progress, QapResult, Result, SchemeResult, Status, Verified
from .errors import CertificateError, InputError, TooLargeError, TourboundError

__version__ = version("tourbound")

__all__ = [
    "Call",
    "Certificate",
    "CertificateError",
    "InputError",
    "Instance",
    "Membership",
    "Method",
    "Progress",
    "QapResult",
    "Result",
    "SchemeResult",
    "Status",
    "TooLargeError",
    "TourboundError",
    "Verified",
    "bound",
    "bound_many",
    "member",
    "qap",
    "read",
    "read_all",
    "scheme_bound",
    "solve",
    "solve_many",
    "verify",
]
