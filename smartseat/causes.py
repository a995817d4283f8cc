"""Why something failed, in words for a caregiver. Python's own wording belongs in the log."""

import errno
import os
import re
import socket
import ssl
from http.client import HTTPException
from urllib.error import URLError

from smartseat import SmartseatError

UNEXPECTED = "an unexpected fault, which the log describes"

# The first class that an error belongs to gives its words.
_BY_CLASS: tuple[tuple[type[Exception], str], ...] = (
    (socket.gaierror, "its name cannot be looked up"),
    (ssl.SSLCertVerificationError, "its certificate is not trusted, or this clock is wrong"),
    (ssl.SSLError, "no secure connection could be made"),
    (TimeoutError, "it did not answer in time"),
    (ConnectionRefusedError, "it refused the connection"),
    (ConnectionError, "the connection broke off"),
    (HTTPException, "its answer made no sense"),
    (MemoryError, "the memory is full"),
)
_BY_NUMBER = {
    errno.ENETUNREACH: "the network is down",
    errno.ENETDOWN: "the network is down",
    errno.EHOSTUNREACH: "it cannot be found on the network",
    errno.EHOSTDOWN: "it cannot be found on the network",
    errno.ENOENT: "there is no such file",
    errno.EISDIR: "that is a folder",
    errno.EACCES: "permission is denied",
    errno.EPERM: "permission is denied",
    errno.ENOSPC: "the disk is full",
    errno.EDQUOT: "the disk is full",
    errno.EROFS: "the disk can no longer be written to",
    errno.EIO: "the hardware reports a fault",
}
_ERROR_NUMBER = re.compile(r"\[Errno -?\d+\] ?|\[SSL[^\]]*\] ?| ?\(_ssl\.c:\d+\)")
_QUOTED = r"""'(?:[^'\\]|\\.)*'|"(?:[^"\\]|\\.)*\""""
_REPR = re.compile(
    rf"\b(?:\w*(?:Error|Exception|error)|StopIteration)\((?:{_QUOTED}|\([^()]*\)|[^()'\"])*\)"
)


def plain_cause(error: BaseException) -> str:
    """A clause to follow a colon, such as "the disk is full". It quotes no path or address."""
    if isinstance(error, SmartseatError):
        return str(error).removesuffix(".")
    if isinstance(error, URLError) and isinstance(error.reason, BaseException):
        return plain_cause(error.reason)
    for kind, words in _BY_CLASS:
        if isinstance(error, kind):
            return words
    if isinstance(error, OSError) and error.errno and error.errno in errno.errorcode:
        words = _BY_NUMBER.get(error.errno) or os.strerror(error.errno)
        return words[0].lower() + words[1:]
    return UNEXPECTED


def plain_text(text: str) -> str:
    """Takes error numbers and exceptions' reprs out of a text that was worded elsewhere."""
    return _ERROR_NUMBER.sub("", _REPR.sub(UNEXPECTED, text))
