"""The headers that tell a browser what a reply may and may not do."""

import base64
import hashlib
from collections.abc import Iterable

CONTENT_POLICY = "Content-Security-Policy"


def safety_headers(inline_scripts: Iterable[str] = ()) -> dict[str, str]:
    """A page may run the service's own script files, and exactly these inline scripts."""
    digests = (hashlib.sha256(script.encode()).digest() for script in inline_scripts)
    hashes = sorted({f"'sha256-{base64.b64encode(digest).decode()}'" for digest in digests})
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
        CONTENT_POLICY: "; ".join(directives),
        "X-Content-Type-Options": "nosniff",
        "X-Frame-Options": "DENY",
        "Referrer-Policy": "same-origin",
        "Cache-Control": "private, no-cache",
    }
