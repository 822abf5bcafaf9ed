from types import SimpleNamespace

import numpy as np
import pytest
from python_calamine import CalamineWorkbook


@pytest.fixture(scope="session")
def datastream(real_data):
    """Ten banks' five-year CDS in basis points."""
    book = CalamineWorkbook.from_path(real_data / "cds" / "datastream-banks.xlsx")
    sheets = [book.get_sheet_by_name(f"Bank_{n}").to_python() for n in range(1, 11)]
    return SimpleNamespace(
        names=["BAC", "C", "GS", "JPM", "WFC", "DB", "CBK", "BARC", "HSBC", "UBS"],
        dates=np.array([row[0] for row in sheets[0][3:]], dtype="datetime64[D]"),
        cds=np.array([[row[rows[2].index(5.0)] for row in rows[3:]] for rows in sheets]).T,
    )


@pytest.fixture(scope="session")
def us_financials(real_data):
    """Twenty firms' CDS in basis points, prices and market caps. A zero marks a firm's exit."""
    book = CalamineWorkbook.from_path(real_data / "market" / "us-financials.xlsx")
    sheets = {
        name: book.get_sheet_by_name(name).to_python()
        for name in ("CDS", "Shares", "Capitalizations", "Assets", "Equity")
    }
    names = sheets["Assets"][0][1:]

    def table(sheet, columns=names):
        header, *rows = sheets[sheet]
        values = np.array([row[1:] for row in rows], dtype=float)
        values = values[:, [header.index(name) - 1 for name in columns]]
        return np.where(values == 0, np.nan, values)

    return SimpleNamespace(
        names=names,
        dates=np.array([row[0] for row in sheets["CDS"][1:]], dtype="datetime64[D]"),
        cds=table("CDS"),
        prices=table("Shares"),
        market=table("Shares", ["SP500"])[:, 0],
        market_caps=table("Capitalizations"),
        quarters=[row[0] for row in sheets["Assets"][1:]],
        liabilities=table("Assets") - table("Equity"),
    )
