"""The socket on which the web server listens, and the names under which it answers."""

import ipaddress
import os
import socket

from django.conf import settings
from django.core.management.base import CommandError


def listen(host: str, port: int) -> socket.socket:
    """Opens the socket. Port 0 takes any free port."""
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    try:
        return socket.create_server((host, port), family=family)
    except (OSError, OverflowError) as error:
        raise CommandError(
            f"Cannot listen on {host}:{port}: {error}. Try another --host or --port."
        ) from None


def local_name(host: str, bound_address: str) -> str:
    """The name by which a browser on this machine finds the server, as a URL writes it.

    >>> local_name("localhost", "127.0.0.1")
    'localhost'
    >>> local_name("0.0.0.0", "0.0.0.0")
    '127.0.0.1'
    >>> local_name("::", "::")
    '[::1]'
    """
    address = ipaddress.ip_address(bound_address)
    if address.is_unspecified:  # every address of the machine
        return "127.0.0.1" if address.version == 4 else "[::1]"
    return f"[{host}]" if ":" in host else host


def allow_requests_for(name: str, bound_address: str) -> None:
    """Adds the server's own name to Django's ALLOWED_HOSTS.

    On a plant network, people reach the server by whatever names and addresses it has there. So a server that
    is open to the network answers to any name, unless RAWAT_ALLOWED_HOSTS lists them.
    """
    is_on_network = not ipaddress.ip_address(bound_address).is_loopback
    if is_on_network and not os.environ.get("RAWAT_ALLOWED_HOSTS"):
        settings.ALLOWED_HOSTS = ["*"]
    else:
        settings.ALLOWED_HOSTS = [*settings.ALLOWED_HOSTS, name]
