"""Files as people really save them, through both readers."""

import csv
import datetime
import gzip
import io
import unicodedata

import numpy as np
import openpyxl
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import ngramlab as ng
from ngramlab.data.dates import parse_dates
from ngramlab.readers import files
from tests.helpers import examples

pytestmark = pytest.mark.filterwarnings("ignore::ngramlab.ReadingWarning")

ODD = ["$", "$x$", "<b>", "=1+1", "NA", "null", "007"]
TEXT = "le café est déjà prêt\nZoë paid 5 €\n"
TABLE = "city,target,day\nZürich,café,2024-02-13\nNA,007,2024-03-01\nSão Paulo,=1+1,2024-03-02\n"
PAIRS = [("Zürich", "café"), ("NA", "007"), ("São Paulo", "=1+1")]
DAYS = ["2024-02-13", "2024-03-01", "2024-03-02"]

SAVED_AS = {
    "plain": str.encode,
    **{
        name: lambda t, name=name: t.encode(name)
        for name in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252")
    },
    "crlf": lambda t: t.replace("\n", "\r\n").encode(),
    "cr": lambda t: t.replace("\n", "\r").encode(),
    "crcrlf": lambda t: t.replace("\n", "\r\r\n").encode(),
    "no final newline": lambda t: t.rstrip().encode(),
    "ctrl-z": lambda t: t.encode() + b"\x1a",
    "blank lines": lambda t: ("\n" + t.replace("\n", "\n \n")).encode(),
    "gzip": lambda t: gzip.compress(t.encode("utf-16")),
    "decomposed": lambda t: unicodedata.normalize("NFD", t).encode(),
}
TYPED_AS = {
    "semicolons": TABLE.replace(",", ";"),
    "tabs": TABLE.replace(",", "\t"),
    "declared": "sep=|\n" + TABLE.replace(",", "|"),
    "title": "Visits, by city\n,,\n" + TABLE,
    "empty rows": TABLE.replace("\n", "\n,,\n"),
    "names": TABLE.replace("city,target,day", " City , TARGET,Day "),
    "padded": TABLE.replace(",", " , "),
    "quoted": "".join('"' + line.replace(",", '" , "') + '"\n' for line in TABLE.splitlines()),
    "trailing delimiter": TABLE.replace("\n", ",\n"),
    "day first": TABLE.replace("2024-02-13", "13.02.2024")
    .replace("2024-03-01", "1.3.2024")
    .replace("2024-03-02", "02.03.24"),
    "month first": TABLE.replace("2024-02-13", "2/13/2024 9:00 PM")
    .replace("2024-03-01", "3/1/2024")
    .replace("2024-03-02", "3/2/2024"),
    "spelt": TABLE.replace("2024-02-13", '"Feb 13, 2024"')
    .replace("2024-03-01", "01-Mar-24")
    .replace("2024-03-02", "2024-03-02T23:30:00-05:00"),
    "numbers": TABLE.replace("2024-02-13", "20240213")
    .replace("2024-03-01", "45352")
    .replace("2024-03-02", "2024/3/2"),
}


@pytest.fixture
def write(tmp_path):
    def write(content, name="data"):
        (path := tmp_path / name).write_bytes(
            content if isinstance(content, bytes) else content.encode()
        )
        return path

    return write


def assert_is_the_table(source):
    pairs = ng.read_pairs(source, "city", "target", date="day")
    assert (list(pairs), pairs.dates.astype(str).tolist(), pairs.dropped) == (PAIRS, DAYS, {})


@pytest.mark.parametrize("form", SAVED_AS)
def test_both_readers_take_every_form(form, write):
    assert list(ng.read_text(write(SAVED_AS[form](TEXT)))) == list(ng.Corpus(TEXT))
    assert_is_the_table(write(SAVED_AS[form](TABLE)))


@pytest.mark.parametrize("form", TYPED_AS)
def test_tables_as_they_are_typed(form, write):
    assert_is_the_table(path := write(TYPED_AS[form]))
    assert [name.lower() for name in ng.read_table(path)] == ["city", "target", "day"]


@pytest.mark.parametrize(
    ("text", "columns", "first"),
    [
        ("item;price\n" + "x;1,5\n" * 25, ["item", "price"], ["x", "1,5"]),
        ("Prices\nitem;price\n" + "x;1,5\n" * 25, ["item", "price"], ["x", "1,5"]),
        ("city\tplace\n" + "Oslo\tA, B, C\n" * 25, ["city", "place"], ["Oslo", "A, B, C"]),
        (",a\n0,7\n1,8\n", ["(column 1)", "a"], ["0", "7"]),
        (
            "Report,2024\ncity,sky,note\nOslo,a,\nRome,b,\n",
            ["city", "sky", "note"],
            ["Oslo", "a", ""],
        ),
        ('a\tb\n"\tx\nq\ty\n"\tz\n', ["a", "b"], ['"', "x"]),
        ('a\tb\n"Hi" he said\tx\n', ["a", "b"], ['"Hi" he said', "x"]),
        ('a\tb\n"say ""hi"""\tx\n', ["a", "b"], ['say "hi"', "x"]),
    ],
    ids=range(8),
)
def test_the_header_is_found_without_the_names(text, columns, first, write):
    table = ng.read_table(write(text))
    assert (list(table), table.iloc[0].tolist()) == (columns, first)


def test_a_repeated_header_is_counted(write):
    pairs = ng.read_pairs(write(TABLE + TABLE), "city", "target")
    assert list(pairs) == PAIRS * 2 and pairs.dropped == {"the header's own names": 1}


def test_a_value_has_one_label_by_every_route():
    table = pd.DataFrame(
        {
            "a": [1.0, 2.0],
            "day": pd.to_datetime(DAYS[:2]),
            "b": ["x", "y"],
            "y": 24,
            "m": 1,
            "d": 15,
        }
    )
    for columns in (["a"], ["day"], ["a", "day"]):
        model = ng.MaximumLikelihood().fit(ng.read_pairs(table, columns, "b"))
        assert (
            model.prob("x", table.loc[0, columns])
            == model.prob("x", [table[c].to_numpy()[0] for c in columns])
            == 1
        )
    assert str(ng.read_pairs(table, "a", "b", date=["y", "m", "d"]).dates[0]) == "2024-01-15"


def test_a_workbook_and_a_dataframe(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["notes only"])
    sheet = book.create_sheet()
    for row in [
        ["Visits"],
        [],
        ["City", "Target", "Day"],
        *([*p, datetime.datetime.fromisoformat(d)] for p, d in zip(PAIRS, DAYS, strict=True)),
    ]:
        sheet.append(row)
    sheet["B5"], sheet["B5"].number_format, sheet["B6"].data_type = 7, "000", "s"
    book.save(tmp_path / "book.xlsx")
    assert_is_the_table(tmp_path / "book.xlsx")
    assert_is_the_table(
        pd.DataFrame(PAIRS, columns=["city", "target"]).assign(day=pd.to_datetime(DAYS))
    )
    assert list(ng.read_pairs(pd.DataFrame({0: [1.0, np.nan], 1: ["a", "b"]}), 0, 1)) == [
        ("1", "a")
    ]


@pytest.mark.parametrize(
    ("text", "page"),
    [
        (
            "Мороз и солнце, день чудесный. Ещё ты дремлешь, друг прелестный. Пора, красавица, проснись.\n",
            "cp1251",
        ),
        ("今日は天気がとても良いので、公園を散歩しました。明日は雨が降るそうです。\n", "cp932"),
        (TEXT, "cp1252"),
    ],
)
def test_an_inferred_code_page_is_never_silent(text, page, write):
    with pytest.warns(ng.ReadingWarning, match=page):
        assert list(ng.read_text(write(text.encode(page)))) == list(ng.Corpus(text))


def test_dropped_rows_are_counted_and_reported(write):
    with pytest.warns(
        ng.ReadingWarning, match="3 of 6 rows were left out: 1 with no city, 2 with no target"
    ):
        pairs = ng.read_pairs(
            write(TABLE + ",x,2024-01-01\nOslo,,2024-01-01\nOslo\n"), "city", "target"
        )
    assert list(pairs) == PAIRS and pairs.dropped == {"no city": 1, "no target": 2}


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"%PDF-1.7\n1 0 obj", "is a PDF file"),
        (b"\x89PNG\r\n\x1a\n", "is an image"),
        (b"PK\x03\x04word/document.xml", "is a damaged zip"),
        (np.random.default_rng(0).bytes(3000), "is a binary file"),
        (np.arange(500, dtype=np.int16).tobytes(), "is a binary file"),
        (gzip.compress(TABLE.encode())[:-9], "damaged gzip"),
        (TABLE.encode() + b"caf\xe9,x,y", "Line 5 .* is not UTF-8"),
        (b"", "empty|no table"),
    ],
    ids=range(8),
)
def test_what_is_not_text_is_named(content, message, write):
    for read in (ng.read_text, lambda path: ng.read_pairs(path, "city", "target")):
        with pytest.raises(ValueError, match=message):
            read(write(content))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (TABLE.replace("city", "town"), "no column 'city'. Choose among 'town', 'target', 'day'"),
        (TABLE.replace("NA,", "Washington, DC,"), "Line 3 .* has 4 cells"),
        (TABLE.replace("NA,", '"NA,'), "Line 3 .* quotation mark"),
        ("city,target,day,city\na,b,2024-01-01,c\n", "2 columns named 'city'"),
        (
            "city,target,day\na,b,01/02/2024\n",
            "Line 2: '01/02/2024' could have the day or the month first",
        ),
        ("city,target,day\na,b,13/02/2024\na,b,02/13/2024\n", "Line 3: '02/13/2024' is not a date"),
        ("city,target,day\na,b,March\n", "Line 2: 'March' is not a date"),
        ("city,target,day\na,b,Jan 15 10:30\n", "is not a date"),
        ("city,target,day\na,b,24-01-15\n", "could have the year first or last"),
        ("city,target,day\n", "no usable row"),
    ],
)
def test_a_faulty_table_names_the_place(text, message, write):
    with pytest.raises(ValueError, match=message):
        ng.read_pairs(write(text), "city", "target", date="day")


def test_the_order_of_a_date_can_be_given():
    assert [str(parse_dates(["01/02/2024"], first)[0]) for first in (True, False)] == [
        "2024-02-01",
        "2024-01-02",
    ]


def test_limits_apply_after_decompression(write, monkeypatch):
    monkeypatch.setattr(files, "MAX_FILE_BYTES", 10**6)
    for content in (b"a " * 10**6, gzip.compress(b"a " * 10**7)):
        with pytest.raises(ValueError, match="limit of 1 MB"):
            ng.read_text(write(content))
    with pytest.raises(ValueError, match="No such file"):
        ng.read_text("no-such-file.txt")


@settings(max_examples=examples(150))
@given(st.binary(max_size=40), st.integers(0, len(TABLE)))
def test_any_bytes_give_data_or_a_value_error(noise, at):
    content = TABLE.encode()[:at] + noise + TABLE.encode()[at:]
    for read in (
        ng.read_text,
        ng.read_weighted_text,
        ng.read_table,
        lambda f: ng.read_pairs(f, "city", "target", date="day"),
    ):
        try:
            assert read(io.BytesIO(content)) is not None
        except ValueError as error:
            assert type(error) is ValueError and "." in str(error)


def test_weighted_text(write):
    corpus = ng.read_weighted_text(
        write("text\tp\nred fox\t0,8\t2\tclip\nred socks\t0.2\t2\tclip\nold hen\t1\n")
    )
    assert list(corpus) == [("red", "fox"), ("red", "socks"), ("old", "hen")]
    assert [x.tolist() for x in (corpus.weights, corpus.repeats, corpus.groups)] == [
        [0.8, 0.2, 1],
        [2, 2, 1],
        [0, 0, 1],
    ]
    for line in ("red fox 0.8", "red fox\t1.5", "red fox\t0.5\t1.5", "red fox\tn/a", "red\tfox\t1"):
        with pytest.raises(ValueError, match="Line 1 "):
            ng.read_weighted_text(write(f"{line}\na\t1\n"))
    assert list(ng.read_weighted_text(write('"red fox"\t"0.5"\n" a "\t1'))) == [
        ("red", "fox"),
        ('"', "a", '"'),
    ]


@pytest.mark.parametrize("suffix", ["csv", "xlsx"])
def test_the_terrorism_reader_on_an_invented_table(suffix, tmp_path):
    table = pd.DataFrame(
        [
            (2001, 3, 14, "Aland", "North", "Sévtown", "Bank", "Fire"),
            (2001, 4, 0, "Beland", "", "Sévtown", "Road", "Other"),
            (2002, 0, 0, "Aland", "North", "Sévtown", "Bank", "Fire"),
            (2002, 5, 1, "Aland", "North", "Unknown", "Bank", "Fire"),
            (2002, 5, 2, "Aland", "North", "", "Bank", "Fire"),
            (2002, 5, 3, "Aland", "North", "Sévtown", "", "Fire"),
        ],
        columns=[
            "iyear",
            "imonth",
            "iday",
            "country_txt",
            "provstate",
            "city",
            "targsubtype1_txt",
            "weaptype1_txt",
        ],
    ).assign(summary='A made-up "note",\nover two lines')
    path = tmp_path / f"invented.{suffix}"
    table.to_csv(path, index=False, encoding="latin-1") if suffix == "csv" else table.to_excel(
        path, index=False
    )
    pairs = ng.read_gtd(path)
    assert list(pairs) == [("Aland | North | Sévtown", "Bank"), ("Beland |  | Sévtown", "Road")]
    assert pairs.dates.astype(str).tolist() == ["2001-03-14", "2001-04-01"]
    assert pairs.dropped == {"unknown city": 2, "unknown month": 1, "no targsubtype1_txt": 1}
    assert ng.read_gtd(path, "target and weapon").outcomes == ["Bank | Fire", "Road | Other"]
    assert len(ng.experiments.before_and_after(pairs, "2001-04-01")) == 4


def test_exported_tables_keep_text_as_text(tmp_path):
    table = pd.DataFrame({"word": ODD, "p": -0.5})
    ng.write_table(table, tmp_path / "out.xlsx")
    cells = [
        row[0] for row in openpyxl.load_workbook(tmp_path / "out.xlsx").active.iter_rows(min_row=2)
    ]
    assert [(cell.value, cell.data_type) for cell in cells] == [(word, "s") for word in ODD]
    ng.write_table(table, tmp_path / "out.csv")
    with (tmp_path / "out.csv").open(encoding="utf-8-sig", newline="") as file:
        rows = list(csv.reader(file, quoting=csv.QUOTE_NONNUMERIC))[1:]
    assert rows == [["'=1+1" if word == "=1+1" else word, -0.5] for word in ODD]
