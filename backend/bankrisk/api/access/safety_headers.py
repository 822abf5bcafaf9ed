"""The headers that tell a browser what a reply may and may not do."""

import base64
import hashlib
import re
from collections.abc import Iterable


def script_hashes(page: str) -> list[str]:
    """Of the inline scripts of a page that holds no user's text."""
    scripts = re.findall("<script>(.*?)</script>", page, re.DOTALL)
    digests = (hashlib.sha256(script.encode()).digest() for script in scripts)
    return [f"'sha256-{base64.b64encode(digest).decode()}'" for digest in digests]


def safety_headers(hashes: Iterable[str] = ()) -> dict[str, str]:
    """A page may run the service's own script files, and the inline scripts with these hashes."""
    directives = (
        "default-src 'self'",
        " ".join(["script-src 'self'", *hashes]),
        # Plotly, Mantine and the grid all write styles into the page.
        "style-src 'self' 'unsafe-inline'",
        "img-src 'self' data: blob:",
        "font-src 'self' data:",
        "base-uri 'none'",
        "form-action 'self'",
        "frame-ancestors 'none'",
    )
    return {
        "Content-Security-Policy": "; ".join(directives),
        "X-Content-Type-Options": "nosniff",
        "X-Frame-Options": "DENY",
        "Referrer-Policy": "same-origin",
        "Cache-Control": "private, no-cache",
    }
