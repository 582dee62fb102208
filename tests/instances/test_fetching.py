"""Downloads, against a server on loopback."""

import hashlib
import threading
from http.server import BaseHTTPRequestHandler, HTTPServer

import pytest

from instances import fetching
from instances.catalogue import CATALOGUE, CatalogueEntry, PublicFile

CONTENT = b"3 2\n0 1 5\n1 2 7\n"
SOURCE = PublicFile(
    "set/tiny.txt", "some/repo", "abc", "a b.txt", str(len(CONTENT)), hashlib.sha256(CONTENT).hexdigest()
)


@pytest.fixture
def server(monkeypatch, tmp_path):
    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            self.server.paths.append(self.path)
            status, body = (self.server.busy.pop(), b"") if self.server.busy else self.server.answer
            self.send_response(status)
            self.send_header("Retry-After", "0")
            self.send_header("Content-Length", str(len(CONTENT)))
            self.end_headers()
            self.wfile.write(body)

        def log_message(self, *arguments):
            """Keeps the command's own output readable."""

    with HTTPServer(("127.0.0.1", 0), Handler) as running:
        running.paths, running.busy, running.answer = [], [], (200, CONTENT)
        threading.Thread(target=running.serve_forever, args=(0.01,), daemon=True).start()
        monkeypatch.setenv("TREEFRONT_MIRROR", f"http://127.0.0.1:{running.server_port}")
        monkeypatch.setattr("time.sleep", lambda seconds: None)
        monkeypatch.setenv("no_proxy", "127.0.0.1")
        monkeypatch.setattr(fetching, "user_cache_path", lambda name: tmp_path / "cache")
        monkeypatch.setitem(CATALOGUE, "tiny", CatalogueEntry(SOURCE))
        yield running
        running.shutdown()


def test_a_file_is_fetched_once_and_again_if_it_was_damaged(server, command, tmp_path):
    assert command("fetch", "set").out.startswith("1 files fetched")
    assert command("fetch", "tiny").out.startswith("0 files fetched")
    assert server.paths == ["/some/repo/abc/a%20b.txt"]
    (tmp_path / "cache/data/set/tiny.txt").write_bytes(CONTENT.replace(b"7", b"8"))
    assert "mst_cost      12" in command("info", "tiny").out


def test_a_sweep_fetches_what_it_names(server, command):
    assert "1 runs planned" in command("sweep", "instance=tiny", "dry_run=true").out and len(server.paths) == 1


@pytest.mark.parametrize(
    ("answer", "complaint"),
    [((200, CONTENT.replace(b"7", b"8")), "SHA-256"), ((200, CONTENT[:5]), "ended after 5"), ((404, b""), "404")],
)
def test_a_bad_download_leaves_nothing_and_says_what_to_do(server, command, tmp_path, answer, complaint):
    server.answer = answer
    message = command("sweep", "instance=tiny", status=2).err
    assert complaint in message and "TREEFRONT_DATA" in message and not list(tmp_path.iterdir())


@pytest.mark.parametrize(("busy", "status"), [([429, 503], 0), ([503] * 9, 2)])
def test_a_busy_server_is_asked_again_a_few_times(server, command, busy, status):
    server.busy = list(busy)
    command("fetch", "tiny", status=status)
    assert len(server.paths) == min(len(busy) + 1, 4)
