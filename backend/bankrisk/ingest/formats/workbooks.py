"""Excel workbooks. A cell shown as 4.25% is read as that text, not as the 0.0425 behind it."""

import re
import zipfile
import zlib
from typing import IO, Any
from xml.etree import ElementTree

from python_calamine import CalamineError, CalamineWorkbook

from bankrisk.ingest import limits
from bankrisk.ingest.formats.sheets import Sheet, cells_from_rows
from bankrisk.ingest.problems import UnreadableError

_MAIN_PART = "xl/workbook.xml"
_BUILT_IN_PERCENT_FORMATS = {"9", "10"}
_LITERALS = re.compile(r'"[^"]*"|[\\_*].|\[[^\]]*\]')
_EXTENT = re.compile(rb'<dimension ref="(?:\w+:)?([A-Z]+)(\d+)"')
_FILLED_CELL = re.compile(rb'<c r="([A-Z]+)(\d+)"[^>]*(?<!/)>(?!</c>)')
_DAMAGE = (CalamineError, OSError, zipfile.BadZipFile, zlib.error, ElementTree.ParseError, KeyError)


def is_workbook_archive(archive: zipfile.ZipFile) -> bool:
    return bool({_MAIN_PART, "xl/workbook.bin", "content.xml"} & set(archive.namelist()))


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
    if _MAIN_PART not in archive.namelist():
        return {}
    styles = "|".join(_percent_styles(archive)).encode()
    styled = re.compile(rb'<c r="([A-Z]+)(\d+)"[^>]*? s="(?:%b)"' % styles)
    found = {}
    for name, path in _sheet_paths(archive).items():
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


def _sheet_paths(archive: zipfile.ZipFile) -> dict[str, str]:
    links = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
    targets = {link.attrib["Id"]: link.attrib["Target"] for link in links}
    paths = {
        sheet.attrib["name"]: "xl/" + targets[link].removeprefix("/xl/")
        for sheet in ElementTree.fromstring(archive.read(_MAIN_PART)).iterfind(".//{*}sheet")
        for key, link in sheet.attrib.items()
        if key.endswith("}id") and link in targets
    }
    return {name: path for name, path in paths.items() if path in archive.namelist()}


def _percent_styles(archive: zipfile.ZipFile) -> list[str]:
    if "xl/styles.xml" not in archive.namelist():
        return []
    styles = ElementTree.fromstring(archive.read("xl/styles.xml"))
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
