"""Excel and OpenDocument workbooks. Calamine reads the values; what it leaves out is looked up here."""

import io
import re
import zipfile
from collections.abc import Iterable
from itertools import product
from posixpath import normpath
from typing import Any, NamedTuple
from xml.etree import ElementTree

from ..spelling import CellError
from . import limits
from .sheet import Broken, Percent, Sheet, require_size

_FILLED_CELL = re.compile(rb'<(?:\w+:)?c\s[^>]*?\br="([A-Z]+)(\d+)"[^>]*(?<!/)>')
_BROKEN_CELL = re.compile(
    rb'<c r="([A-Z]+)(\d+)"(?:[^>]* t="e"[^>]*>(?:<f[^>]*/>|<f[^>]*>[^<]*</f>)?<v>([^<]*)'
    rb'|(?![^>]* t="str")[^>]*><f[^>]*>([^<]*)</f>(?:<v\s*/>|<v></v>)?</c>)'
)
_ODS = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"
_ODS_TYPE = "{urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0}value-type"
_ODS_VALUE = "{urn:oasis:names:tc:opendocument:xmlns:office:1.0}value"
_STYLED_NUMBER = rb'<c r="([A-Z]+)(\d+)" s="(?:%b)"(?: t="n")?>(?:<f[^>]*/>|<f[^>]*>[^<]*</f>)?<v>([^<]+)'
_Range = tuple[tuple[int, int], tuple[int, int]]  # the first and last (row, column)


class _Extras(NamedTuple):
    cells: dict[tuple[int, int], Broken | Percent]
    merged: list[_Range]


def is_workbook(data: bytes) -> bool:
    return data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0"))


def read_workbook(data: bytes, file: str) -> list[Sheet]:
    try:
        return _read_zipped(data, file) if data.startswith(b"PK") else _read_xls(data, file)
    except (CellError, KeyboardInterrupt):
        raise
    except BaseException as error:  # a damaged file can fail anywhere in a reader, even as a Rust panic
        raise CellError("not_a_workbook") from error


def _read_zipped(data: bytes, file: str) -> list[Sheet]:
    from python_calamine import CalamineWorkbook, SheetTypeEnum

    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        if sum(entry.file_size for entry in archive.infolist()) > limits.UNPACKED_BYTES:
            raise CellError("too_large_unpacked", mb=limits.UNPACKED_BYTES // 10**6)
        extras = _ods_extras(archive) if "content.xml" in archive.namelist() else _xlsx_extras(archive)
    sheets = []
    with CalamineWorkbook.from_filelike(io.BytesIO(data)) as book:
        for about in book.sheets_metadata:
            if about.typ == SheetTypeEnum.WorkSheet:
                sheet = book.get_sheet_by_name(about.name)
                cells, merged = extras.get(about.name, _Extras({}, []))
                rows: list[list[Any]] = sheet.to_python(skip_empty_area=False)
                for (row, column), cell in cells.items():
                    rows.extend([] for _ in range(row + 1 - len(rows)))
                    rows[row].extend([""] * (column + 1 - len(rows[row])))
                    rows[row][column] = cell
                sheets.append(
                    Sheet(file, about.name, _unmerged(rows, merged or sheet.merged_cell_ranges or ()))
                )
    return sheets


def _read_xls(data: bytes, file: str) -> list[Sheet]:
    import xlrd

    book, sheets = xlrd.open_workbook(file_contents=data, formatting_info=True, logfile=io.StringIO()), []

    formats = {number for number, each in book.format_map.items() if _is_percent(each.format_str or "")}
    percent = {index for index, style in enumerate(book.xf_list) if style.format_key in formats}

    def value(cell: Any) -> object:
        if cell.ctype == xlrd.XL_CELL_ERROR:
            return Broken(xlrd.error_text_from_code[cell.value])
        if cell.ctype == xlrd.XL_CELL_DATE:
            return xlrd.xldate_as_datetime(cell.value, book.datemode)
        if cell.ctype == xlrd.XL_CELL_NUMBER and cell.xf_index in percent:
            return Percent(cell.value)
        return bool(cell.value) if cell.ctype == xlrd.XL_CELL_BOOLEAN else cell.value

    for sheet in book.sheets():
        rows = [list(map(value, row)) for row in sheet.get_rows()]
        merged = [((top, left), (bottom - 1, right - 1)) for top, bottom, left, right in sheet.merged_cells]
        sheets.append(Sheet(file, sheet.name, _unmerged(rows, merged)))
    return sheets


def _unmerged(rows: list[list[Any]], merged: Iterable[_Range]) -> list[list[Any]]:
    """A merged cell's value stands in every cell that it covers."""
    for (top, left), (bottom, right) in merged:
        if top < len(rows) and left < len(rows[top]):
            for row in rows[top : bottom + 1]:
                row[left : right + 1] = [rows[top][left]] * len(row[left : right + 1])
    return rows


def _column_number(letters: bytes) -> int:
    return sum((letter - 64) * 26**place for place, letter in enumerate(reversed(letters)))


def _is_percent(number_format: str) -> bool:
    """A quoted or escaped % is only shown, and does not scale the number."""
    return "%" in re.sub(r'"[^"]*"|[\\_*].', "", number_format)


def _percent_styles(archive: zipfile.ZipFile) -> list[bytes]:
    if "xl/styles.xml" not in archive.namelist():
        return []
    styles = ElementTree.fromstring(archive.read("xl/styles.xml"))
    own = styles.iterfind("{*}numFmts/{*}numFmt")
    formats = {"9", "10", *(each.get("numFmtId") for each in own if _is_percent(each.get("formatCode", "")))}
    used = enumerate(styles.iterfind("{*}cellXfs/{*}xf"))
    return [b"%d" % index for index, style in used if style.get("numFmtId") in formats]


def _xlsx_extras(archive: zipfile.ZipFile) -> dict[str, _Extras]:
    """Also refuses a sheet with a stray far cell, which Calamine would fill out in memory."""
    links = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
    targets = {link.get("Id"): link.get("Target", "") for link in links}
    found, percent = {}, b"|".join(_percent_styles(archive))
    for sheet in ElementTree.fromstring(archive.read("xl/workbook.xml")).iterfind(".//{*}sheet"):
        target = next(targets[value] for name, value in sheet.items() if name.endswith("}id"))
        xml = archive.read(normpath(target[1:] if target.startswith("/") else f"xl/{target}"))
        rows, columns = 0, set()
        for cell in _FILLED_CELL.finditer(xml):
            rows = max(rows, int(cell[2]))
            columns.add(cell[1])
        require_size(rows, max(map(_column_number, columns), default=0))
        cells: dict[tuple[int, int], Broken | Percent] = {
            (int(row) - 1, _column_number(letters) - 1): Broken((error or b"=" + formula).decode())
            for letters, row, error, formula in (
                _BROKEN_CELL.findall(xml) if re.search(b'<f|t="e"', xml) else ()
            )
        }
        for letters, row, value in re.findall(_STYLED_NUMBER % percent, xml) if percent else ():
            cells[int(row) - 1, _column_number(letters) - 1] = Percent(float(value))
        found[sheet.get("name", "")] = _Extras(cells, [])
    return found


def _ods_extras(archive: zipfile.ZipFile) -> dict[str, _Extras]:
    found, extras, row, width = {}, _Extras({}, []), 0, 0
    with archive.open("content.xml") as content:
        for _, node in ElementTree.iterparse(content):
            if node.tag == f"{_ODS}table-row":
                column, height = 0, int(node.get(f"{_ODS}number-rows-repeated", 1))
                for cell in node:
                    repeats = int(cell.get(f"{_ODS}number-columns-repeated", 1))
                    if len(cell) or any(name.endswith("value-type") for name in cell.attrib):
                        width = max(width, column + repeats)
                        require_size(row + height, width)
                        down, across = (
                            int(cell.get(f"{_ODS}number-{n}-spanned", 1)) for n in ("rows", "columns")
                        )
                        if down * across > 1:
                            extras.merged.append(((row, column), (row + down - 1, column + across - 1)))
                        if cell.get(_ODS_TYPE) == "error":
                            extras.cells[row, column] = Broken("".join(cell.itertext()))
                        elif cell.get(f"{_ODS_VALUE}-type") == "percentage":
                            places = product(range(row, row + height), range(column, column + repeats))
                            extras.cells.update(
                                dict.fromkeys(places, Percent(float(cell.attrib[_ODS_VALUE])))
                            )
                    column += repeats
                row += height
                node.clear()
            elif node.tag == f"{_ODS}table":
                found[node.get(f"{_ODS}name", "")] = extras
                extras, row, width = _Extras({}, []), 0, 0
    return found
