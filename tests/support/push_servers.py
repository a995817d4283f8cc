"""Push services on loopback: stand-ins that enforce the documented limits, and the real ntfy."""

import json
import os
import re
import shutil
import socket
import subprocess
import sys
import threading
import time
import uuid
from contextlib import suppress
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from urllib.parse import parse_qsl, urlsplit
from urllib.request import Request, urlopen

from edge.mqtt.broker import free_port, wait_for_port

# `make test` puts it beside Python.
NTFY = shutil.which("ntfy") or shutil.which("ntfy", path=Path(sys.executable).parent)


def tap(message):
    """What a phone does when Acknowledge is pressed on an ntfy message."""
    (button,) = message["actions"]
    urlopen(Request(button["url"], button["body"].encode(), button.get("headers", {}))).close()


class StandIn:
    """`refusal` is a (status, body, headers) to give to every request while it is set."""

    def __init__(self, port=0, now_s=time.monotonic):
        self.port = port
        self.now_s = now_s
        self.received = []
        self.refusal = None
        self.byte_s = 0.0  # while it is set, each reply trickles out at a byte in this long
        self.requests = 0
        self._server = None

    @property
    def url(self):
        return f"http://127.0.0.1:{self.port}"

    def start(self, tls=None):
        self._server = ThreadingHTTPServer(("127.0.0.1", self.port), _Handler)
        if tls:
            self._server.socket = tls.wrap_socket(self._server.socket, server_side=True)
        self._server.stand_in = self
        self.port = self._server.server_port
        threading.Thread(target=self._server.serve_forever, args=(0.02,), daemon=True).start()

    def stop(self):
        if self._server:
            self._server.shutdown()
            self._server.server_close()
            self._server = None

    def __enter__(self):
        self.start()
        return self

    def __exit__(self, *_):
        self.stop()


class _Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        stand_in, url = self.server.stand_in, urlsplit(self.path)
        length = int(self.headers.get("Content-Length", 0))
        if len(body := self.rfile.read(length)) < length:
            return  # the sender was killed part of the way through
        stand_in.requests += 1
        status, reply, *headers = stand_in.refusal or stand_in.answer(
            self.command, url.path, dict(parse_qsl(url.query)), self.headers, body
        )
        content = (reply if isinstance(reply, str) else json.dumps(reply)).encode()
        try:
            self.send_response(status)
            for name, value in {"Content-Length": len(content), **dict(*headers)}.items():
                self.send_header(name, str(value))
            self.end_headers()
            while stand_in.byte_s and content:
                time.sleep(stand_in.byte_s)
                content = content[self.wfile.write(content[:1]) :]
            self.wfile.write(content)
        except ConnectionError:
            pass

    def do_POST(self):
        self.do_GET()

    def log_message(self, *_):
        pass


class WebhookServer(StandIn):
    def answer(self, method, path, query, headers, body):
        self.authorization = headers["Authorization"]
        self.received.append(json.loads(body))
        return 200, ""


class HeartbeatServer(StandIn):
    def answer(self, method, path, query, headers, body):
        self.received.append(path)
        return 200, "OK"


class NtfyServer(StandIn):
    BURST, REFILL_S = 60, 5

    def __init__(self, *args, authorization=None, **options):
        super().__init__(*args, **options)
        self.authorization = authorization
        self.topics = {}
        self.allowance, self._counted_s = self.BURST, self.now_s()

    def answer(self, method, path, query, headers, body):
        refill = (self.now_s() - self._counted_s) / self.REFILL_S
        self.allowance, self._counted_s = min(self.BURST, self.allowance + refill), self.now_s()
        if self.allowance < 1:
            return 429, {"code": 42901}
        self.allowance -= 1
        if self.authorization and headers["Authorization"] != self.authorization:
            return 403, {"code": 40301}
        if method == "GET":
            return self._poll(path.split("/")[1].split(","))
        if path != "/":
            return self._keep(path[1:], {"message": body.decode()})
        message = json.loads(body)
        if not (
            re.fullmatch(r"[-_A-Za-z0-9]{1,64}", message["topic"])
            and len(message["message"].encode()) <= 4096
            and message.get("priority", 3) in range(1, 6)
            and len(message.get("actions", ())) <= 3
        ):
            return 400, {"code": 40000}
        self.received.append(message)
        return self._keep(message["topic"], message)

    def _keep(self, topic, message):
        kept = {**message, "id": uuid.uuid4().hex[:12], "event": "message", "topic": topic}
        self.topics.setdefault(topic, []).append(kept)
        return 200, kept

    def _poll(self, topics):
        kept = [message for topic in topics for message in self.topics.get(topic, [])]
        return 200, "".join(json.dumps(message) + "\n" for message in kept)


class RealNtfy:
    """The real server, with its default limits unless `settings` change them."""

    def __init__(self, folder, **settings):
        self._port = free_port()
        self.url = f"http://127.0.0.1:{self._port}"
        config = folder / "ntfy.yml"
        config.write_text(json.dumps({"listen-http": f"127.0.0.1:{self._port}", **settings}))
        self._environment = os.environ | {"NTFY_CONFIG_FILE": str(config), "NTFY_PASSWORD": "pw"}

    def command(self, *arguments):
        done = subprocess.run(
            [NTFY, *arguments], env=self._environment, check=True, capture_output=True, text=True
        )
        return done.stdout + done.stderr

    def add_user(self, name, **rights_by_topic):
        """Returns a token."""
        self.command("user", "add", name)
        for topic, rights in rights_by_topic.items():
            self.command("access", name, topic, rights)
        return re.search(r"tk_\w+", self.command("token", "add", name))[0]

    def messages(self, topic, token=None):
        login = {"Authorization": f"Bearer {token}"} if token else {}
        with urlopen(Request(f"{self.url}/{topic}/json?poll=1", None, login)) as reply:
            return [json.loads(line) for line in reply]

    def __enter__(self):
        self._process = subprocess.Popen([NTFY, "serve"], env=self._environment)
        assert wait_for_port(self._port, self._process)
        return self

    def __exit__(self, *_):
        self._process.kill()
        self._process.wait()


class TricklingServer:
    """Sends `at_once`, then a byte every 20 ms for ten seconds, or until the client hangs up."""

    def __init__(self, at_once=b""):
        self._at_once = at_once
        self._listener = socket.create_server(("127.0.0.1", 0))
        self.port = self._listener.getsockname()[1]
        self.url = f"http://127.0.0.1:{self.port}"
        self.hung_up = threading.Event()

    def __enter__(self):
        threading.Thread(target=self._serve, daemon=True).start()
        return self

    def __exit__(self, *_):
        self._listener.close()

    def _serve(self):
        with suppress(OSError), self._listener.accept()[0] as client:
            try:
                client.sendall(self._at_once)
                for _ in range(500):
                    time.sleep(0.02)
                    client.sendall(b"x")
            except ConnectionError:
                self.hung_up.set()


class PushoverServer(StandIn):
    TOKEN, USER = "apptoken", "userkey"
    REFUSED = 400, {"status": 0, "errors": ["invalid"]}

    def __init__(self, *args, **options):
        super().__init__(*args, **options)
        self.receipts = {}

    def answer(self, method, path, query, headers, body):
        form = dict(parse_qsl(body.decode())) or query
        if form.get("token") != self.TOKEN:
            return self.REFUSED
        if path == "/1/messages.json":
            return self._take(form)
        name = path.rsplit("/", 1)[1].removesuffix(".json")
        if "/cancel_by_tag/" in path:
            for receipt in self.receipts.values():
                receipt["ringing"] &= receipt["tags"] != name
            return 200, {"status": 1}
        if name == "cancel":
            self.receipts[path.split("/")[3]]["ringing"] = False
            return 200, {"status": 1}
        receipt = self.receipts[name]
        if self.now_s() - receipt["polled_s"] < 5:
            return 429, {"status": 0}
        receipt["polled_s"] = self.now_s()
        expired = receipt.get("expired", 0)
        return 200, {"status": 1, "acknowledged": receipt["acknowledged"], "expired": expired}

    def _take(self, form):
        priority = int(form.get("priority", 0))
        if form["user"] != self.USER or len(form["message"]) > 1024 or abs(priority) > 2:
            return self.REFUSED
        reply = {"status": 1}
        if priority == 2:
            if int(form.get("retry", 0)) < 30 or not 0 < int(form.get("expire", 0)) <= 10_800:
                return self.REFUSED
            reply["receipt"] = uuid.uuid4().hex
            state = {"tags": form.get("tags"), "ringing": True, "acknowledged": 0, "polled_s": -9}
            self.receipts[reply["receipt"]] = state
        self.received.append(form)
        return 200, reply
