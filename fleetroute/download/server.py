"""Talking HTTP to an Overpass server, and waiting while it is busy."""

import gzip
import html
import http.client
import io
import re
import ssl
import time
import urllib.error
import urllib.parse
import urllib.request
import zlib
from datetime import UTC, datetime
from email.message import Message
from email.utils import parsedate_to_datetime
from typing import NamedTuple

from fleetroute.common import progress
from fleetroute.common.messages import quoted
from fleetroute.download.query import QUERY_TIMEOUT_S
from fleetroute.errors import InputError, NoAnswerError
from fleetroute.limits import MAX_ANSWER_BYTES, MAX_RETRY_AFTER_S
from fleetroute.version import __version__

USER_AGENT = f"fleetroute/{__version__} (seamarks for route planning)"
BUSY_STATUSES = (429, 504)
WAITS_S = (3.0, 6.0, 12.0, 24.0, 45.0)  # before each new try, unless the server says how long
SILENCE_S = QUERY_TIMEOUT_S + 60.0  # a query may also wait in the server's queue
LONGEST_ANSWER_S = 900.0
TRY_LATER = "Try again later, or give another server with --server."
CHECK_ADDRESS = "Check that --server is the interpreter's full address, ending in /api/interpreter."
_LONGEST_EXCERPT = 200


class _Reply(NamedTuple):
    status: int
    headers: Message
    body: bytes


class Server:
    """An Overpass interpreter. It is asked one thing at a time, as its operators wish."""

    def __init__(self, address: str) -> None:
        self.address = address.strip()
        self.host = _host_of(self.address)
        # With no other handlers, every status comes back as it is, and no redirect is followed.
        self._opener = urllib.request.OpenerDirector()
        self._opener.add_handler(urllib.request.ProxyHandler())
        self._opener.add_handler(urllib.request.HTTPHandler())
        self._opener.add_handler(urllib.request.HTTPSHandler())
        self._opener.add_handler(urllib.request.UnknownHandler())

    def ask(self, query: str) -> bytes:
        """The body of the answer."""
        waits_s = iter(WAITS_S)
        while (reply := self._post(query)).status in BUSY_STATUSES:
            if (wait_s := next(waits_s, None)) is None:
                raise self.failure(
                    f"is still busy (HTTP {reply.status}) after {len(WAITS_S) + 1} tries"
                )
            self._wait(reply, wait_s)
        if reply.status == 200:
            return reply.body
        if 300 <= reply.status < 400 and (target := reply.headers["Location"]):
            raise self.failure(
                f"points to another address, {target[:_LONGEST_EXCERPT]!r} (HTTP {reply.status})",
                "If you trust that one, give it as --server.",
            )
        said = f": {text!r}" if (text := page_text(reply.body)) else ""
        remedy = CHECK_ADDRESS if reply.status in (404, 405, 501) else TRY_LATER
        raise self.failure(f"answered HTTP {reply.status}{said}", remedy)

    def failure(self, cause: str, remedy: str = TRY_LATER) -> NoAnswerError:
        return NoAnswerError(f"The server {self.host} {cause}. Nothing was written. {remedy}")

    def _wait(self, reply: _Reply, default_s: float) -> None:
        asked_s = retry_after_s(reply.headers)
        if asked_s is not None and asked_s > MAX_RETRY_AFTER_S:
            raise self.failure(
                f"is busy (HTTP {reply.status}) and asks for a longer wait than the limit of "
                f"{MAX_RETRY_AFTER_S} s, with Retry-After: {quoted(reply.headers['Retry-After'])}"
            )
        wait_s = default_s if asked_s is None else max(asked_s, 1.0)
        with progress.stage(f"The server is busy (HTTP {reply.status}). Waiting {wait_s:.0f} s"):
            time.sleep(wait_s)

    def _post(self, query: str) -> _Reply:
        request = urllib.request.Request(
            self.address,
            data=urllib.parse.urlencode({"data": query}).encode(),
            headers={"User-Agent": USER_AGENT, "Accept": "*/*", "Accept-Encoding": "gzip"},
        )
        try:
            with self._opener.open(request, timeout=SILENCE_S) as response:
                return _Reply(response.status, response.headers, self._body(response))
        except (OSError, EOFError, zlib.error, http.client.HTTPException) as error:
            raise self._broken(error) from None

    def _body(self, response: http.client.HTTPResponse) -> bytes:
        if response.status in BUSY_STATUSES:
            return b""
        body, deadline = io.BytesIO(), time.monotonic() + LONGEST_ANSWER_S
        while body.tell() <= MAX_ANSWER_BYTES and (chunk := response.read1(2**16)):
            body.write(chunk)
            if time.monotonic() > deadline:
                raise TimeoutError
        content = body.getvalue()
        if len(content) <= MAX_ANSWER_BYTES:
            if response.length:  # what is left of the length that it promised
                raise EOFError
            if response.headers.get("Content-Encoding", "").lower() == "gzip":
                content = gzip.GzipFile(fileobj=io.BytesIO(content)).read(MAX_ANSWER_BYTES + 1)
        if len(content) > MAX_ANSWER_BYTES:
            raise self.failure(
                f"sent more than the limit of {MAX_ANSWER_BYTES / 1e6:g} MB in one answer",
                "Give chart.seamarks a country's extract instead.",
            )
        return content

    def _broken(self, error: Exception) -> NoAnswerError:
        cause = error.reason if isinstance(error, urllib.error.URLError) else error
        if isinstance(cause, TimeoutError):
            return self.failure("did not answer in time")
        if isinstance(cause, ssl.SSLError):
            return self.failure(
                f"gave no secure connection ({cause})",
                "Check the address, and this computer's clock and certificates.",
            )
        if cause is not error:
            return self.failure(
                f"cannot be reached ({getattr(cause, 'strerror', None) or cause})",
                "Check the connection and the address, or give another server with --server.",
            )
        if isinstance(error, http.client.BadStatusLine) and not isinstance(error, OSError):
            return self.failure("does not speak HTTP", CHECK_ADDRESS)
        return self.failure("sent an answer that is cut short or damaged")


def retry_after_s(headers: Message) -> float | None:
    """How long the server asks to be left alone, if that can be read."""
    text = headers.get("Retry-After", "").strip()
    if re.fullmatch(r"[0-9]+(\.[0-9]*)?", text):
        return float(text)
    if (until := _http_date(text)) is None:
        return None
    now = _http_date(headers.get("Date", "")) or datetime.now(UTC)  # this clock may be wrong
    return (until - now).total_seconds()


def page_text(body: bytes) -> str:
    """What an error page says, briefly. Overpass puts its complaint after the word Error."""
    page = body[:20_000].decode(errors="replace")
    words = " ".join(html.unescape(re.sub(r"<[^<>]*>", " ", page)).split())
    return words.split("Error : ", 1)[-1][:_LONGEST_EXCERPT]


def _http_date(text: str) -> datetime | None:
    try:
        moment = parsedate_to_datetime(text)
    except (ValueError, OverflowError):
        return None
    return moment if moment.tzinfo else moment.replace(tzinfo=UTC)


def _host_of(address: str) -> str:
    try:
        parts = urllib.parse.urlsplit(address)
        host = (parts.hostname or "").encode("idna")
        is_sound = parts.scheme in ("http", "https") and bool(host) and parts.port != 0
    except ValueError:
        is_sound = False
    if not is_sound or not re.fullmatch("[!-~]+", address):
        raise InputError(
            f"--server: {quoted(address)} is not an http or https address. Give the interpreter's "
            "full address, like https://overpass.example.org/api/interpreter."
        )
    if parts.username is not None:
        raise InputError("--server: an address cannot hold a user name or password. Take it out.")
    return parts.netloc
