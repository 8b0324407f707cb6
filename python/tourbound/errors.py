"""The exceptions of the package. A missing or unreadable file is an ordinary OSError."""


class TourboundError(Exception):
    """The base of the exceptions below."""


class InputError(TourboundError, ValueError):
    """The input or an option is wrong. The message names the place and the cause."""


class TooLargeError(TourboundError, ValueError):
    """The work is past a stated limit. The message gives the limit and the way out."""


class CertificateError(TourboundError, ValueError):
    """A certificate does not prove what it claims."""
