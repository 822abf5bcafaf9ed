"""Telling this machine from others."""

import ipaddress
from typing import Any


def is_loopback(host: str | None) -> bool:
    try:
        return host == "localhost" or ipaddress.ip_address(host or "").is_loopback
    except ValueError:
        return False


def trust_for(host: str | None) -> dict[str, Any]:
    """httpx's options: no proxy could reach this machine, but SSL_CERT_FILE holds for it too."""
    import httpx

    return {"trust_env": not is_loopback(host), "verify": httpx.create_ssl_context()}
