import contextlib
import ipaddress
import os
import socket
import subprocess
import sys
import threading
from collections.abc import Iterator
from typing import Any

from django.conf import settings
from django.core.management.base import CommandError, CommandParser
from django.core.wsgi import get_wsgi_application
from django.db import connection
from django.urls import get_resolver
from waitress.server import create_server

from plant.operations.users.first_admin import first_admin_path
from plant.server import command, static_files
from plant.server.folders import PACKAGE

THREADS = 8
# A browser keeps up to six connections open.
MAX_CONNECTIONS = 400
# Sign-in is throttled by address, so it must be the user's and not the proxy's.
PROXIED: dict[str, Any] = {"trusted_proxy": "*", "trusted_proxy_headers": {"x-forwarded-for"}}
# An event's photos at their largest, and a little more.
MAX_REQUEST_BYTES = 320 * 2**20


class Command(command.Command):
    help = "Runs the web server and a worker until Ctrl-C or SIGTERM."

    def add_arguments(self, parser: CommandParser) -> None:
        # plant.server.cli takes this option out for every command; it is declared for the help.
        parser.add_argument("--demo", action="store_true", help="Load the demo plants, apart from real data")
        parser.add_argument("--host", default="127.0.0.1", help="0.0.0.0 lets other machines connect")
        parser.add_argument("--port", type=int, default=8000, help="8000 by default; 0 takes a free one")
        parser.add_argument("--no-worker", action="store_true", help="When workers are run separately")
        parser.add_argument(
            "--behind-proxy", action="store_true", help="Take users' addresses from X-Forwarded-For"
        )

    def handle(
        self, *args: Any, host: str, port: int, no_worker: bool, behind_proxy: bool, **options: Any
    ) -> None:
        static_files.collect()
        listener = _listen(host, port)
        address = _address(listener, host)
        setup_path = None if settings.DEMO else first_admin_path()
        connection.close()
        get_resolver().check()  # imports the views now, and not during someone's first request
        server = create_server(
            get_wsgi_application(),
            sockets=[listener],
            threads=THREADS,
            ident="",
            connection_limit=MAX_CONNECTIONS,
            max_request_body_size=MAX_REQUEST_BYTES,
            url_scheme="https" if settings.BEHIND_TLS else "http",
            **(PROXIED if behind_proxy or settings.BEHIND_TLS else {}),
        )

        with contextlib.suppress(KeyboardInterrupt), contextlib.nullcontext() if no_worker else _worker():
            self.stdout.write(f"Rawat is running at {address}/ (Ctrl-C stops it)")
            if setup_path:
                self.stdout.write(f"Create the first admin at {settings.PUBLIC_URL or address}{setup_path}")
            self.stdout.flush()
            server.run()


def _listen(host: str, port: int) -> socket.socket:
    try:
        return socket.create_server((host, port), family=socket.AF_INET6 if ":" in host else socket.AF_INET)
    except (OSError, OverflowError) as error:
        raise CommandError(
            f"Cannot listen on {host}:{port}: {error}. Try another --host or --port."
        ) from None


def _address(listener: socket.socket, host: str) -> str:
    """Where a browser on this machine finds the server. Also lets requests for that name in."""
    bound, port = listener.getsockname()[:2]
    address = ipaddress.ip_address(bound)
    name = "127.0.0.1" if address.is_unspecified and address.version == 4 else host
    name = f"[{'::1' if address.is_unspecified else name}]" if ":" in name else name
    # On a plant network, people reach the server by whatever names and addresses it has there.
    open_to_all = not address.is_loopback and not os.environ.get("RAWAT_ALLOWED_HOSTS")
    settings.ALLOWED_HOSTS = ["*"] if open_to_all else [*settings.ALLOWED_HOSTS, name]
    return f"http://{name}:{port}"


@contextlib.contextmanager
def _worker() -> Iterator[None]:
    """Keeps a worker process running. It ends when its input closes, so it cannot outlive even a kill."""
    launch = f"import sys; sys.path[0] = {str(PACKAGE.parent)!r}; from plant.server.cli import main; main()"
    leaving = threading.Event()

    def supervise() -> None:
        while not leaving.is_set():
            worker = [sys.executable, "-c", launch, "worker", "--until-input-closes"]
            with subprocess.Popen(worker, stdin=subprocess.PIPE, start_new_session=True) as process:
                while process.poll() is None and not leaving.wait(0.5):
                    pass
                process.terminate()
                try:
                    process.wait(8)
                except subprocess.TimeoutExpired:
                    process.kill()
            leaving.wait(2)

    supervisor = threading.Thread(target=supervise)
    supervisor.start()
    try:
        yield
    finally:
        leaving.set()
        supervisor.join()
