import pytest
from pydantic import ValidationError

from bankrisk.config import Config
from bankrisk.errors import InvalidRequestError
from tests.conftest import ROOT


@pytest.mark.parametrize(
    ("given", "url", "prefix"),
    [
        ("HTTPS://Risk.Example:443/", "https://risk.example", ""),
        (
            "https://risk.example:8443/apps/Risk/",
            "https://risk.example:8443/apps/Risk",
            "/apps/Risk",
        ),
        ("http://[::1]:8080/risk", "http://[::1]:8080/risk", "/risk"),
    ],
)
def test_the_public_url_is_written_as_a_browser_writes_an_origin(given, url, prefix):
    config = Config(public_url=given)
    assert (config.public_url, config.path_prefix) == (url, prefix)


@pytest.mark.parametrize(
    "setting",
    [
        *({"public_url": f"https://a.example{path}"} for path in ("/a b", "/..", "/?a", "/api")),
        {"public_url": "risk.example"},
        {"oidc_issuer": "http://provider.example"},
    ],
)
def test_an_address_that_cannot_work_safely_is_refused(setting):
    with pytest.raises(ValidationError):
        Config(**setting)


def test_a_secret_comes_from_its_file(tmp_path, monkeypatch):
    monkeypatch.setenv("BANKRISK_DATABASE_PASSWORD_FILE", str(tmp_path / "secret"))
    with pytest.raises(InvalidRequestError, match="PASSWORD_FILE: cannot read"):
        Config()
    (tmp_path / "secret").write_text(" made up\n")
    assert Config().database_password.get_secret_value() == " made up"
    monkeypatch.setenv("BANKRISK_DATABASE_PASSWORD", "another")
    with pytest.raises(InvalidRequestError, match="not both"):
        Config()


def test_the_manual_has_every_variable():
    manual = "".join(
        (ROOT / "docs" / n).read_text() for n in ("operations.md", "single-sign-on.md")
    )
    assert [
        name for name in Config.model_fields if f"`BANKRISK_{name.upper()}`" not in manual
    ] == []
