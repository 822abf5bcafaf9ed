"""Telling this machine from others."""

import ipaddress
from typing import Any


def is_loopback(host: str | None) -> bool:
    try:
        return host == "localhost" or ipaddress.ip_address(host or "").is_loopback
    except ValueError:
        return False


def trust_for(url: str) -> dict[str, Any]:
    """httpx's options: no proxy could reach this machine, but SSL_CERT_FILE holds for it too."""
    import httpx

    address = httpx.URL(url)
    try:
        verify = address.scheme != "https" or httpx.create_ssl_context()
    except OSError as error:
        raise ValueError(f"Cannot read the certificates in SSL_CERT_FILE: {error}") from error
    return {"trust_env": not is_loopback(address.host), "verify": verify}
