"""The web server and its worker, started and stopped together, perhaps behind a proxy."""

import gc
import os
import signal
import socket
import subprocess
import sys
import threading
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager, nullcontext
from ipaddress import IPv4Network, IPv6Network, ip_address, ip_network
from pathlib import Path
from urllib.parse import urlsplit
from wsgiref.types import StartResponse, WSGIApplication, WSGIEnvironment

from django.conf import settings
from django.core.wsgi import get_wsgi_application
from django.db import connections
from django.urls import get_resolver
from waitress.server import create_server

from config.server.deployment import prepare_to_run
from core.errors import Refusal, quoted

Network = IPv4Network | IPv6Network
MAX_REQUEST_BYTES = 100 * 1024 * 1024
THREADS = 8


def parse_proxies(text: str) -> list[Network]:
    proxies = []
    for entry in text.replace(",", " ").split():
        try:
            proxies.append(ip_network(entry))
        except ValueError:
            raise Refusal(
                f"CAUSEWAY_PROXIES holds {quoted(entry)}. "
                "List addresses or networks, such as 10.0.0.5,10.0.1.0/24."
            ) from None
    return proxies


def client_address(peer: str, forwarded_for: str, proxies: Sequence[Network]) -> str:
    """Each proxy adds on the right the address that called it. The client may write the rest."""
    client = ip_address(peer)
    for hop in reversed(forwarded_for.split(",")):
        if not any(client in network for network in proxies):
            break
        try:
            client = ip_address(hop.strip())
        except ValueError:
            break
    return str(client)


def behind_proxies(application: WSGIApplication, proxies: Sequence[Network]) -> WSGIApplication:
    """Set REMOTE_ADDR, and drop the forwarding headers so that nothing later believes them."""

    def with_client(environ: WSGIEnvironment, start_response: StartResponse) -> Iterable[bytes]:
        forwarded_for = environ.get("HTTP_X_FORWARDED_FOR", "")
        environ["REMOTE_ADDR"] = client_address(environ["REMOTE_ADDR"], forwarded_for, proxies)
        for name in list(environ):
            if name.startswith(("HTTP_X_FORWARDED_", "HTTP_FORWARDED", "HTTP_X_REAL_IP")):
                del environ[name]
        return application(environ, start_response)

    return with_client


def without_head_bodies(application: WSGIApplication) -> WSGIApplication:
    """Django leaves this to the server, and Waitress to the application.

    A client reads no body after HEAD, so it would take one for the start of the next reply.
    """

    def answer(environ: WSGIEnvironment, start_response: StartResponse) -> Iterable[bytes]:
        body = application(environ, start_response)
        if environ["REQUEST_METHOD"] != "HEAD":
            return body
        if close := getattr(body, "close", None):
            close()
        return [b""]

    return answer


def listen(host: str, port: int) -> socket.socket:
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    try:
        return socket.create_server((host, port), family=family)
    except (OSError, OverflowError) as error:
        raise Refusal(
            f"Cannot listen on {host}, port {port}: {error}. Choose another with --port."
        ) from error


def url_of(listener: socket.socket) -> str:
    host, port = listener.getsockname()[:2]
    host = {"0.0.0.0": "127.0.0.1", "::": "::1"}.get(host, host)
    return settings.PUBLIC_URL or f"http://{f'[{host}]' if ':' in host else host}:{port}"


def warm_up() -> None:
    """Load every view, and spare requests the garbage collector's walks over all that code."""
    get_resolver().check()
    gc.collect()
    gc.freeze()


def serve(listener: socket.socket, *, with_worker: bool, on_ready: Callable[[], None]) -> None:
    """Answer requests until interrupted or terminated."""
    prepare_to_run()
    connections.close_all()
    application = without_head_bodies(get_wsgi_application())
    server = create_server(
        behind_proxies(application, parse_proxies(settings.PROXIES)),
        # Waitress can trust only one proxy, so the headers are left to `behind_proxies`.
        clear_untrusted_proxy_headers=False,
        sockets=[listener],
        threads=THREADS,
        ident="Causeway",
        max_request_body_size=MAX_REQUEST_BYTES,
        url_scheme=urlsplit(settings.PUBLIC_URL).scheme or "http",
    )
    warm_up()
    signal.signal(signal.SIGTERM, lambda *_: sys.exit(0))
    with _worker_kept_running() if with_worker else nullcontext():
        on_ready()
        server.run()


@contextmanager
def _worker_kept_running() -> Iterator[None]:
    stopping = threading.Event()

    def supervise() -> None:
        while not stopping.is_set():
            # The worker ends when its standard input closes, so it cannot outlive this process.
            worker = subprocess.Popen(
                [sys.executable, "-P", "-m", "config", "worker", "--until-input-closes"],
                stdin=subprocess.PIPE,
                stdout=sys.stderr,
                env=_child_environment(),
            )
            with worker:
                while worker.poll() is None and not stopping.wait(0.2):
                    pass
            stopping.wait(2)

    supervisor = threading.Thread(target=supervise, daemon=True)
    supervisor.start()
    try:
        yield
    finally:
        stopping.set()
        supervisor.join(timeout=10)


def _child_environment() -> dict[str, str]:
    """The worker must run this copy of Causeway, whether it is installed or only checked out."""
    return os.environ | {"PYTHONPATH": str(Path(__file__).resolve().parents[2])}
