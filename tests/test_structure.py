from collections import Counter

from tests.conftest import ROOT

QUANT = ROOT / "backend" / "bankrisk" / "quant"


def test_no_folder_holds_more_than_twenty_modules():
    """`quant` is left out: its import paths are public, so its modules cannot move."""
    modules = (p for part in ("backend", "frontend", "tests") for p in (ROOT / part).rglob("*.py"))
    sizes = Counter(path.parent for path in modules if path.name != "__init__.py")
    assert {
        folder: size for folder, size in sizes.items() if size > 20 and QUANT not in folder.parents
    } == {}
