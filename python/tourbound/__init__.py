"""How far from optimal can a travelling-salesman tour be? Lower bounds with exact certificates.

>>> import tourbound
>>> tourbound.bound([(0, 0), (30, 0), (30, 40), (0, 40)], metric="euc").integer_bound
140
"""

from importlib.metadata import version

from ._api import bound, bound_many, member, qap, verify
from ._instance import Instance, read, read_all
from ._results import Certificate, Membership, QapResult, Result, Verified
from .errors import CertificateError, InputError, TooLargeError, TourboundError

__version__ = version("tourbound")

__all__ = [
    "Certificate",
    "CertificateError",
    "InputError",
    "Instance",
    "Membership",
    "QapResult",
    "Result",
    "TooLargeError",
    "TourboundError",
    "Verified",
    "bound",
    "bound_many",
    "member",
    "qap",
    "read",
    "read_all",
    "verify",
]
