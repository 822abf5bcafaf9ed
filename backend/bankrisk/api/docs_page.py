"""Swagger UI, served from here so that no request leaves the machine."""

from fastapi import FastAPI
from fastapi.openapi.docs import get_swagger_ui_html
from starlette.responses import HTMLResponse

from bankrisk.api import PREFIX
from bankrisk.api.access.safety_headers import safety_headers, script_hashes

ASSETS = f"{PREFIX}/docs-assets"


def install(api: FastAPI, path_prefix: str) -> None:
    assets = path_prefix + ASSETS
    page = get_swagger_ui_html(
        openapi_url=f"{path_prefix}{api.openapi_url}",
        title=f"{api.title} - Swagger UI",
        swagger_js_url=f"{assets}/swagger-ui-bundle.js",
        swagger_css_url=f"{assets}/swagger-ui.css",
        swagger_favicon_url=f"{assets}/favicon.png",
        # The long list of schemas starts folded.
        swagger_ui_parameters={"validatorUrl": None, "defaultModelsExpandDepth": 0},
    )
    text = bytes(page.body).decode()
    headers = safety_headers(script_hashes(text))

    @api.get(f"{PREFIX}/docs", include_in_schema=False)
    def docs() -> HTMLResponse:
        return HTMLResponse(text, headers=headers)
