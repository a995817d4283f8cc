import errno
import os
import socket
import ssl
from http.client import BadStatusLine
from urllib.error import URLError

import pytest

from smartseat.causes import UNEXPECTED, plain_cause, plain_text


@pytest.mark.parametrize(
    ("error", "words"),
    [
        (URLError(OSError(errno.ECONNREFUSED, "Connection refused")), "it refused the connection"),
        (socket.gaierror(-3, "Temporary failure"), "its name cannot be looked up"),
        (ssl.SSLError(1, "[SSL: WRONG_VERSION_NUMBER]"), "no secure connection could be made"),
        (BadStatusLine("\x00"), "its answer made no sense"),
        (OSError(errno.ENOSPC, "No space", "/secret/path"), "the disk is full"),
        (OSError(errno.EMFILE, "x"), os.strerror(errno.EMFILE).lower()),
        (OSError("no number"), UNEXPECTED),
        (KeyError("token"), UNEXPECTED),
    ],
)
def test_an_error_is_put_into_plain_words(error, words):
    assert plain_cause(error) == words


@pytest.mark.parametrize(
    "error", [ValueError("it's (odd"), OSError(5, "I/O"), KeyError((1, 2)), ZeroDivisionError()]
)
def test_a_repr_is_taken_out_of_a_text(error):
    assert plain_text(f"The imu fails with {error!r}.") == f"The imu fails with {UNEXPECTED}."


def test_an_error_number_goes_and_ordinary_brackets_stay():
    text = "No broker. [Errno 111] Connection refused. Check [mqtt] (line 3)."
    assert plain_text(text) == "No broker. Connection refused. Check [mqtt] (line 3)."
