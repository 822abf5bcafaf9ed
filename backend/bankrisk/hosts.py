"""Telling this machine from others."""

import ipaddress
import ssl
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
        is_tls = address.scheme == "https"
        verify = httpx.create_ssl_context() if is_tls else ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT)
    except OSError as error:
        raise ValueError(f"Cannot read the certificates in SSL_CERT_FILE: {error}") from error
    return {"trust_env": not is_loopback(address.host), "verify": verify}
