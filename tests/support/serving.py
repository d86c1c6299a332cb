"""``chemsearch serve`` in a process of its own, and a client for it."""

import json
import signal
import subprocess
import sys
import tempfile
from contextlib import closing, contextmanager
from http.client import HTTPConnection
from typing import NamedTuple
from urllib.parse import urlsplit

import psutil

LIFETIME = 600  # seconds after which a server that a crashed test has left ends itself


class Answer(NamedTuple):
    status: int
    headers: object
    body: bytes

    @property
    def json(self):
        return json.loads(self.body)


class Server:
    def __init__(self, process, errors):
        self.process, self._errors = process, errors
        self.address = process.stdout.readline().strip()
        assert self.address.startswith("http://127.0.0.1:"), self.said()
        self.port = urlsplit(self.address).port

    def connection(self):
        return HTTPConnection("127.0.0.1", self.port, timeout=120)

    def begin(self, path, body=None, **headers):
        """Send a request, and return its connection. A body makes it a POST."""
        if body is not None:
            headers.setdefault("Content-Type", "application/json")
        data = json.dumps(body) if isinstance(body, dict) else body
        connection = self.connection()
        connection.request("GET" if body is None else "POST", path, data, headers)
        return connection

    def request(self, path, body=None, **headers):
        return answer_on(self.begin(path, body, **headers))

    def ask(self, route, **body):
        """Return the JSON of an answer, which must not be a refusal."""
        is_posted = not route.startswith(("library", "records", "openapi"))
        answer = self.request(f"/api/{route}", body if is_posted else None)
        assert answer.status == 200, answer.body
        return answer.json

    def ids(self, **body):
        return [hit["id"] for hit in self.ask("search", limit=1000, **body)["hits"]]

    def workers(self):
        return psutil.Process(self.process.pid).children()

    def said(self):
        with open(self._errors.name) as errors:
            return errors.read()

    def stop(self, by=signal.SIGINT):
        self.process.send_signal(by)
        return self.process.wait(60)


def answer_on(connection):
    with closing(connection):
        response = connection.getresponse()
        return Answer(response.status, response.headers, response.read())


@contextmanager
def serving(*arguments, before="", **options):
    """Run the command on a free port. ``before`` is Python that runs first, to lower a limit."""
    start = f"import signal; signal.alarm({LIFETIME})\n{before}\n"
    start += "signal.signal(signal.SIGHUP, signal.SIG_DFL)\n"  # even if the tests run under nohup
    start += "from chemsearch.cli import main; main()"
    words = ["serve", *map(str, arguments), "--port", "0", "--no-browser"]
    with tempfile.NamedTemporaryFile() as errors:
        options |= {"stdout": subprocess.PIPE, "stderr": errors, "text": True}
        with subprocess.Popen([sys.executable, "-c", start, *words], **options) as process:
            try:
                yield (server := Server(process, errors))
                if process.poll() is None:
                    assert server.stop() == 0
                assert "Traceback" not in server.said()
            finally:
                process.kill()


def with_limits(**limits):
    changes = (f"limits.{name} = {value}" for name, value in limits.items())
    return "; ".join(["from chemsearch.web import limits", *changes])
