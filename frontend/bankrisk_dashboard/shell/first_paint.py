"""The first response: the frame and a skeleton, which show while the scripts load."""

import re
from pathlib import Path
from typing import Any

import jinja2
from dash import Dash

from bankrisk_dashboard.common.addresses import prefix
from bankrisk_dashboard.shell import frame, routing

_PAGE = jinja2.Template(
    Path(__file__).with_suffix(".html").read_text(encoding="utf-8"), autoescape=True
)


class FirstPaint(Dash):
    def interpolate_index(self, *_: Any, **parts: Any) -> str:
        """The frame's script moves to the head."""
        head_script = re.search(
            r'<script src="[^"]*/assets/frame.js[^>]*></script>', parts["scripts"]
        )
        assert head_script
        scripts = parts["scripts"].replace(head_script[0], "")
        listed = frame.in_menu(list(routing.pages().values()))
        return _PAGE.render(
            parts | {"scripts": scripts, "head_script": head_script[0]},
            prefix=prefix(),
            sections=dict.fromkeys(page.section or page.title for page in listed),
        )
