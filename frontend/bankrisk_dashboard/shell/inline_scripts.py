"""The scripts that pages carry within themselves. The content policy lets only these run."""

import re
from pathlib import Path

from plotly.offline import get_plotlyjs


def inline_scripts() -> list[str]:
    """A template's script must be fixed text, and take its data from attributes of the page."""
    templates = Path(__file__).parent.parent.rglob("*.html")
    text = "".join(template.read_text(encoding="utf-8") for template in templates)
    written = re.findall("<script>(.*?)</script>", text, re.DOTALL)
    return [get_plotlyjs(), *(script for script in written if not script.startswith("{{"))]
