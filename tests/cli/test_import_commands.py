import gzip
import re
import shlex

HEADER = "Day,Bank,Term,Level\n"
MAPPING = ("--map", "spread_bp=Level")


def test_folders_patterns_a_saved_mapping_and_a_withdrawal(installation, tmp_path):
    folder = tmp_path / "feeds [2024]"
    (folder / "february").mkdir(parents=True)
    (folder / "first.csv").write_text(f"{HEADER}2024-01-31,Citigroup,5Y,100\n")
    later = gzip.compress(f"{HEADER}2024-02-01,C,5Y,110\n".encode())
    (folder / "february" / "second.csv.gz").write_bytes(later)
    (folder / ".DS_Store").write_bytes(b"\0")
    (tmp_path / "bad.csv").write_text(f"{HEADER}2024-01-31,Citigroup,5Y,100\n2024-01-31,C,7Y,x\n")

    preview = installation.run("import", tmp_path / "*.csv", *MAPPING, "--dry-run", expect=1)
    for shown in ("spreads: basis points", "1 new", "Citigroup = C", "columns ignored: none"):
        assert shown in preview.stdout
    assert "line 3, column 'Level': 'x' is not a number" in preview.stderr

    installation.run("import", folder / "first.csv", *MAPPING, "--save-mapping", "desk")
    stored = installation.run("import", folder).stdout
    number = re.search(r"second.csv.gz \(plain_cds\): stored as import (\d+)", stored)[1]
    assert "first.csv (plain_cds): nothing new" in stored
    assert "1 rows removed" in installation.run("imports", "withdraw", number).stdout
    assert f"(import {number}) withdrawn" in installation.run("imports").stdout


def test_many_files_end_in_one_summary_that_an_ascii_terminal_can_print(installation, tmp_path):
    folder = tmp_path / "daily"
    folder.mkdir()
    for day in range(1, 13):
        quote = f"date,bank,tenor,spread_bp,note\n2024-{day:02}-01,Crédit 銀行,5Y,90,x\n"
        (folder / f"{day:02}.csv").write_text(quote, "utf-8")
    (folder / "odd.csv").write_text("Tag,Wer,Frist,Stand\n2024-01-31,Alpha,5Y,125\n")
    installation.environment["PYTHONIOENCODING"] = "ascii"
    result = installation.run("import", folder, expect=1)
    assert "13 files: 12 stored; 1 refused" in result.stdout
    assert "cds_quotes, 2024-01-01 to 2024-12-01: 12 new" in result.stdout
    assert r"CREDIT-\u9280\u884c" in result.stdout
    assert result.stderr.count("Columns ignored") == 1
    command = shlex.split(re.search("bankrisk (import .*odd.csv.*)", result.stderr)[1])
    assert "odd.csv (plain_cds): stored" in installation.run(*command).stdout
