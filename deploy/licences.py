"""Prints, as CSV, each package that bankrisk needs to run, with the licence that it declares."""

import csv
import sys
import tomllib
from importlib import metadata
from pathlib import Path

from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

_LONGEST_NAME = 80


def needed(wanted: list[Requirement]) -> list[metadata.Distribution]:
    """These and all that they need in turn, on this platform."""
    seen: set[tuple[str, str]] = set()
    while wanted:
        requirement = wanted.pop()
        for extra in ("", *requirement.extras):
            if (key := (canonicalize_name(requirement.name), extra)) not in seen:
                seen.add(key)
                own = map(Requirement, metadata.requires(requirement.name) or ())
                wanted += [r for r in own if not r.marker or r.marker.evaluate({"extra": extra})]
    return [metadata.distribution(name) for name in sorted({name for name, _ in seen})]


def licence(package: metadata.Distribution) -> str:
    """Its SPDX expression, or else its classifiers, or else the first line of its text."""
    fields = package.metadata
    classified = [
        each.rpartition(" :: ")[2]
        for each in fields.get_all("Classifier") or ()
        if each.startswith("License ::") and not each.endswith("OSI Approved")
    ]
    files = (file for file in package.files or () if file.name.upper().startswith("LICEN"))
    text = fields["License"] or next((file.read_text("utf-8") for file in files), "")
    first_line = text.strip().partition("\n")[0][:_LONGEST_NAME]
    return fields["License-Expression"] or "; ".join(classified) or first_line or "not declared"


if __name__ == "__main__":
    project = tomllib.loads((Path(__file__).parent.parent / "pyproject.toml").read_text("utf-8"))
    packages = needed([Requirement(each) for each in project["project"]["dependencies"]])
    rows = [(each.name, each.version, licence(each)) for each in packages]
    csv.writer(sys.stdout, lineterminator="\n").writerows([("name", "version", "licence"), *rows])
