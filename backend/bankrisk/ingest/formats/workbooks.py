"""Excel workbooks. A cell shown as 4.25% is read as that text, not as the 0.0425 behind it."""

import posixpath
import re
import zipfile
from typing import IO, Any
from xml.etree import ElementTree

from python_calamine import CalamineError, CalamineWorkbook

from bankrisk.ingest import limits
from bankrisk.ingest.formats.sheets import Sheet, cells_from_rows
from bankrisk.ingest.problems import UnreadableError
from bankrisk.zip_damage import ZIP_DAMAGE

_USUAL_MAIN_PART = "xl/workbook.xml"
_MOST_LINK_BYTES = 2**24
_BUILT_IN_PERCENT_FORMATS = {"9", "10"}
_LITERALS = re.compile(r'"[^"]*"|[\\_*].|\[[^\]]*\]')
_EXTENT = re.compile(rb'<dimension ref="(?:\w+:)?([A-Z]+)(\d+)"')
_FILLED_CELL = re.compile(rb'<c r="([A-Z]+)(\d+)"[^>]*(?<!/)>(?!</c>)')
_DAMAGE = (CalamineError, OSError, ElementTree.ParseError, KeyError, *ZIP_DAMAGE)


def is_workbook_archive(archive: zipfile.ZipFile) -> bool:
    usual = {_USUAL_MAIN_PART, "xl/workbook.bin", "content.xml"}
    try:
        return bool(usual & set(archive.namelist()) or _main_part(archive))
    except _DAMAGE:
        return True


def sheets(file: IO[bytes]) -> list[Sheet]:
    try:
        percent_cells = _inspect(zipfile.ZipFile(file)) if zipfile.is_zipfile(file) else {}
        file.seek(0)
        workbook = CalamineWorkbook.from_filelike(file)
        return [
            _sheet(name, workbook.get_sheet_by_name(name), percent_cells.get(name, []))
            for name in workbook.sheet_names
        ]
    except _DAMAGE as error:
        cause = f"the workbook is damaged, locked or not a workbook ({error})."
        raise UnreadableError(cause) from None


def _sheet(name: str, source: Any, percent_cells: list[tuple[int, int]]) -> Sheet:
    grid = source.to_python(skip_empty_area=False)
    for row, column in percent_cells:
        if row < len(grid) and column < len(grid[row]) and type(grid[row][column]) in (int, float):
            grid[row][column] = f"{grid[row][column] * 100:.15g}%"
    rows = [
        [str(cell).removesuffix(".0") if type(cell) is float else str(cell) for cell in row]
        for row in grid
    ]
    return Sheet(name, cells_from_rows(rows, range(1, len(rows) + 1)))


def _inspect(archive: zipfile.ZipFile) -> dict[str, list[tuple[int, int]]]:
    """Hold an xlsx file to the limits, and find each sheet's cells that are shown in percent."""
    unpacked = sum(part.file_size for part in archive.infolist())
    limits.check_bytes(unpacked, limits.MAX_FILE_BYTES, "unpacked, the workbook is")
    main = _main_part(archive)
    if main is None or not main.endswith(".xml"):
        return {}
    styles = "|".join(_percent_styles(archive, main)).encode()
    styled = re.compile(rb'<c r="([A-Z]+)(\d+)"[^>]*? s="(?:%b)"' % styles)
    found = {}
    for name, path in _sheet_paths(archive, main).items():
        _check_extent(archive, path)
        if styles:
            found[name] = [_position(*cell) for cell in styled.findall(archive.read(path))]
    return found


def _check_extent(archive: zipfile.ZipFile, path: str) -> None:
    """The reader fills the whole rectangle, so one stray cell far away would exhaust memory."""
    with archive.open(path) as part:
        stated = _EXTENT.search(part.read(4096))
    row, column = _position(*stated.groups()) if stated else (0, 0)
    if not row or (row + 1) * (column + 1) > limits.MAX_CELLS:
        row = column = 0
        for cell in _FILLED_CELL.finditer(archive.read(path)):
            row, column = map(max, (row, column), _position(*cell.groups()))
        limits.check_shape(row + 1, column + 1)


def _links(archive: zipfile.ZipFile, part: str, kind: str = "") -> dict[str, str]:
    """By id, the parts that a part links to as a `kind`. The package itself is the part ""."""
    folder, name = posixpath.split(part)
    names, listing = set(archive.namelist()), posixpath.join(folder, "_rels", f"{name}.rels")
    if listing not in names:
        return {}
    with archive.open(listing) as file:
        links = ElementTree.fromstring(file.read(_MOST_LINK_BYTES))
    paths = {
        link.attrib["Id"]: posixpath.normpath(posixpath.join(folder, link.attrib["Target"]))
        for link in links
        if link.get("Type", "").endswith(kind)
    }
    return {key: path.lstrip("/") for key, path in paths.items() if path.lstrip("/") in names}


def _main_part(archive: zipfile.ZipFile) -> str | None:
    usual = _USUAL_MAIN_PART if _USUAL_MAIN_PART in archive.namelist() else None
    return next(iter(_links(archive, "", "/officeDocument").values()), usual)


def _sheet_paths(archive: zipfile.ZipFile, main: str) -> dict[str, str]:
    targets = _links(archive, main)
    return {
        sheet.attrib["name"]: targets[link]
        for sheet in ElementTree.fromstring(archive.read(main)).iterfind(".//{*}sheet")
        for key, link in sheet.attrib.items()
        if key.endswith("}id") and link in targets
    }


def _percent_styles(archive: zipfile.ZipFile, main: str) -> list[str]:
    if not (path := next(iter(_links(archive, main, "/styles").values()), None)):
        return []
    styles = ElementTree.fromstring(archive.read(path))
    formats = _BUILT_IN_PERCENT_FORMATS | {
        custom.attrib["numFmtId"]
        for custom in styles.iterfind("{*}numFmts/{*}numFmt")
        if "%" in _LITERALS.sub("", custom.attrib["formatCode"])
    }
    cell_styles = enumerate(styles.iterfind("{*}cellXfs/{*}xf"))
    return [str(number) for number, style in cell_styles if style.get("numFmtId") in formats]


def _position(letters: bytes, row: bytes) -> tuple[int, int]:
    column = 0
    for letter in letters:
        column = 26 * column + letter - ord("A") + 1
    return int(row) - 1, column - 1
