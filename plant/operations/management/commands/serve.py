"""`rawat serve`: the web server, with a worker beside it."""

import contextlib
import socket
from typing import Any, TypedDict

from django.conf import settings
from django.core.management.base import CommandError, CommandParser
from django.core.wsgi import get_wsgi_application
from django.db import connection
from django.urls import get_resolver
from waitress.server import BaseWSGIServer, MultiSocketServer, create_server

from plant.operations.users.first_admin import first_admin_path
from plant.server import command, static_files
from plant.server.serving.listening import allow_requests_for, listen, local_name
from plant.server.serving.worker_process import running_worker

THREADS = 8
# A browser keeps up to six connections open.
MAX_CONNECTIONS = 400
# An event's photos at their largest, and a little more.
MAX_REQUEST_BYTES = 320 * 2**20


class ProxyOptions(TypedDict, total=False):
    """Waitress's options for running behind a proxy."""

    trusted_proxy: str
    trusted_proxy_headers: set[str]


class Command(command.Command):
    help = "Runs the web server and a worker until Ctrl-C or SIGTERM."

    def add_arguments(self, parser: CommandParser) -> None:
        # plant.server.cli acts on --demo and --reload before Django starts. They are declared here for the help.
        parser.add_argument("--demo", action="store_true", help="Load the demo plants, apart from real data")
        parser.add_argument(
            "--reload", action="store_true", help="Restart whenever Rawat's code changes (for developers)"
        )
        parser.add_argument("--host", default="127.0.0.1", help="0.0.0.0 lets other machines connect")
        parser.add_argument("--port", type=int, default=8000, help="8000 by default; 0 takes a free one")
        parser.add_argument(
            "--no-worker", action="store_true", help="Start no worker, because workers are run separately"
        )
        parser.add_argument(
            "--behind-proxy", action="store_true", help="Take users' addresses from X-Forwarded-For"
        )

    def handle(
        self, *args: Any, host: str, port: int, no_worker: bool, behind_proxy: bool, **options: Any
    ) -> None:
        if options[
            "reload"
        ]:  # argparse accepts a short form such as --rel, which plant.server.cli does not see
            raise CommandError("Write the option --reload in full.")
        static_files.collect()
        listener = listen(host, port)
        bound_address, bound_port = listener.getsockname()[:2]
        name = local_name(host, bound_address)
        allow_requests_for(name, bound_address)
        setup_path = None if settings.DEMO else first_admin_path()
        connection.close()
        get_resolver().check()  # imports the views now, and not during someone's first request
        server = _web_server(listener, behind_proxy=behind_proxy or settings.BEHIND_TLS)

        worker = contextlib.nullcontext() if no_worker else running_worker()
        with contextlib.suppress(KeyboardInterrupt), worker:
            self._announce(f"http://{name}:{bound_port}", setup_path)
            server.run()

    def _announce(self, address: str, setup_path: str | None) -> None:
        self.stdout.write(f"Rawat is running at {address}/ (Ctrl-C stops it)")
        if setup_path:
            public_address = settings.PUBLIC_URL or address
            self.stdout.write(f"Create the first admin at {public_address}{setup_path}")
        self.stdout.flush()


def _web_server(listener: socket.socket, *, behind_proxy: bool) -> BaseWSGIServer | MultiSocketServer:
    proxy_options = ProxyOptions()
    if behind_proxy:
        # Sign-in is throttled by address, so Django must see the user's address and not the proxy's.
        proxy_options = ProxyOptions(trusted_proxy="*", trusted_proxy_headers={"x-forwarded-for"})
    return create_server(
        get_wsgi_application(),
        sockets=[listener],
        threads=THREADS,
        ident="",
        connection_limit=MAX_CONNECTIONS,
        max_request_body_size=MAX_REQUEST_BYTES,
        url_scheme="https" if settings.BEHIND_TLS else "http",
        **proxy_options,
    )
