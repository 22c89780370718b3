import re
from contextlib import suppress

import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import IRIS

import precise_lrt as lrt

LINES = IRIS.read_text().replace('"', "").splitlines()
CLEAN = "\n".join([LINES[0], *LINES[1:9], *LINES[51:59]]) + "\n"
HEADER, *BODY = CLEAN.splitlines()
COMMAS = re.sub(r"(\d)\.(\d)", r"\1,\2", CLEAN.replace(",", ";"))


def numbered(header):
    return "\n".join([header, *(f'"{k}",{line}' for k, line in enumerate(BODY, 1))])


def result_of(folder, content, group="Species", **options):
    path = folder / "data.csv"
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return lrt.equal_covariances_test(lrt.DataFile(path, **options), group, dps=10)


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("files")


VARIANTS = {
    "byte-order mark": CLEAN.encode("utf-8-sig"),
    "UTF-16": CLEAN.replace(",", "\t").encode("utf-16"),
    "UTF-16 without a mark": CLEAN.encode("utf-16-be"),
    "code page": CLEAN.replace("setosa", "sétosa").encode("cp1252"),
    "Windows lines": CLEAN.replace("\n", "\r\n"),
    "old Mac lines": CLEAN.replace("\n", "\r"),
    "decimal commas": COMMAS,
    "tabs and decimal commas": COMMAS.replace(";", "\t"),
    "quoted decimal commas": "\n".join(
        '"' + line.replace(";", '","') + '"' for line in COMMAS.splitlines()
    ),
    "Excel's hint": "sep=;\n" + COMMAS,
    "title": "Iris, measured in 1935\n\n" + CLEAN,
    "padded title": "Iris;;;;\nYear;1935;;;\n" + COMMAS,
    "blank rows": CLEAN.replace("\n", "\n,,,,\n\n"),
    "stray spaces": CLEAN.replace(",", " ,\u00a0 "),
    "trailing delimiters": CLEAN.replace("\n", ",,\n"),
    "write.csv": numbered('"",' + HEADER),
    "write.table": numbered(HEADER).replace(",", " "),
    "footnote": CLEAN + "\nSource: Anderson\n",
    "exponents": re.sub(r"(\d)\.(\d)", r"\1\2E-01", CLEAN),
    "thousands": re.sub(
        r"(\d)\.(\d)", r'"\1,\g<2>00.0"', re.sub(r"(?<![.\d])(\d),", r"\1.0,", CLEAN)
    ).replace('"0,', '"'),
}


@pytest.mark.parametrize("name", VARIANTS)
def test_files_as_people_save_them(folder, name):
    result = result_of(folder, VARIANTS[name])
    assert (result.rows, result.columns) == (16, tuple(HEADER.split(",")[:4]))
    assert abs(result.statistic / result_of(folder, CLEAN).statistic - 1) < 1e-15


def test_no_header_and_names_in_another_code_page(folder):
    expected = result_of(folder, CLEAN).statistic
    assert result_of(folder, "\n".join(BODY), "5").statistic == expected
    assert result_of(folder, "My data\n" + "\n".join(BODY), "5").statistic == expected
    assert (
        result_of(folder, CLEAN.replace("Species", "Вид").encode("cp1251"), "Вид").statistic
        == expected
    )
    assert (
        result_of(folder, "\n".join(["2019,2020,2021,2022,Species", *BODY])).statistic == expected
    )


def test_only_the_columns_used_decide_the_decimal_mark(folder):
    expected = lrt.sphericity_test(
        [["1.125", "2.500"], ["3.250", "1.750"], ["2.375", "4.125"]]
    ).pvalue
    (folder / "m.csv").write_text(
        "id,a,b\n1.234.567,1.125,2.500\n1.234.568,3.250,1.750\n1.234.569,2.375,4.125\n"
    )
    assert lrt.sphericity_test(folder / "m.csv", columns=["a", "b"]).pvalue == expected
    (folder / "m.csv").write_text("a;b\n1,125;2,500\n3,250;1,750\n2,375;4,125\n")
    assert lrt.sphericity_test(folder / "m.csv").pvalue == expected


def test_a_workbook(folder):
    book = openpyxl.Workbook()
    book.active.append(["Read me"])
    sheet = book.create_sheet("data")
    for row in (
        ["Iris"],
        [],
        HEADER.split(","),
        *([*map(float, line.split(",")[:4]), line.split(",")[4]] for line in BODY),
    ):
        sheet.append(row)
    book.save(folder / "a.xlsx")
    assert (
        lrt.equal_covariances_test(folder / "a.xlsx", "Species", dps=10).statistic
        == result_of(folder, CLEAN).statistic
    )
    book.copy_worksheet(sheet)
    book.save(folder / "a.xlsx")
    with pytest.raises(lrt.DataError, match="give --sheet"):
        lrt.equal_covariances_test(folder / "a.xlsx", "Species")


def test_complex_numbers(folder):
    (folder / "z.csv").write_text("a;b\n1+2i;(3-1j)\n-2,5i;4\n1e-1 - 2e+0i;2+i\n7;-1,5+0,5J\n")
    expected = lrt.sphericity_test(
        [[1 + 2j, 3 - 1j], [-2.5j, 4], ["0.1-2j", 2 + 1j], [7, -1.5 + 0.5j]]
    )
    assert lrt.sphericity_test(folder / "z.csv").pvalue == expected.pvalue
    assert expected.law.field == "complex"


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("a\tb\n1,234\t5\n2,345\t7\n12\t9\n4,500\t1\n", "'1,234' is ambiguous"),
        ("a;b\n1.234;5\n2.345;7\n12;9\n4.500;1\n", "'1.234' is ambiguous"),
        ("2019,2020\n1.5,2.5\n3.5,1.5\n2.5,2.25\n", "could be names or data"),
        ("1.5x,2.5\n1.5,2.5\n3.5,1.5\n2.5,2.25\n", "could be names or data"),
        ("a,b\n1,5,2,5\n3,5,1,5\n2,5,2,2\n7,1,1,1\n3,3,2,1\n8,8,1,2\n", "decimal commas unquoted"),
        ("a,b\n1,2\n3,1\n2,2,7\n4,4\n", "line 4 has 3 cells"),
        ("a,b\n1,2\n3,x\n2,2\n4,4\n", "line 3, column 'b': 'x' is not a number"),
        ("a;b\n1,5;2,5\n3.5;1,5\n2;2\n", "line 3, column 'a'.*decimal mark ','"),
        ("a,b\n1,2\n1e999999999,1\n2,2\n", "past the limit"),
        ("", "empty"),
    ],
)
def test_what_is_ambiguous_or_wrong_names_its_cause(folder, content, message):
    (folder / "bad.csv").write_text(content)
    with pytest.raises(lrt.DataError, match=message):
        lrt.sphericity_test(folder / "bad.csv")


def test_a_file_past_the_limit_is_refused_unread(folder):
    with (folder / "huge.csv").open("wb") as file:
        file.truncate(2**30 + 1)
    with pytest.raises(lrt.DataError, match="past the limit"):
        lrt.sphericity_test(folder / "huge.csv")
    (folder / "huge.csv").unlink()


pieces = st.sampled_from(
    [
        *'0123456789,;\t\n\r". -+eij#',
        "NA",
        "\0",
        "é",
        "\ufeff",
        "sep=",
        "law,function,value\n",
        "[{",
        "PK\x03\x04",
    ]
)
damage = st.lists(st.tuples(st.integers(0, 400), st.integers(0, 30), pieces), max_size=6)


@st.composite
def damaged_files(draw):
    content = draw(st.sampled_from(list(VARIANTS.values())))
    content = content if isinstance(content, bytes) else content.encode()
    for start, length, piece in draw(damage):
        content = content[:start] + piece.encode() + content[start + length :]
    return content


@pytest.mark.filterwarnings("ignore::precise_lrt.DataWarning")
def test_any_file_gives_a_result_or_a_clear_error(folder):
    pvalues = []

    @given(
        damaged_files()
        | st.binary(max_size=60)
        | st.lists(pieces, max_size=60).map("".join).map(str.encode)
    )
    def check(content):
        (folder / "fuzz").write_bytes(content)
        with suppress(lrt.DataError):
            pvalues.append(lrt.sphericity_test(folder / "fuzz", dps=5).pvalue)
        with suppress(lrt.DataError):
            assert not lrt.validate_file(folder / "fuzz").passed

    check()
    assert pvalues and all(0 <= pvalue <= 1 for pvalue in pvalues)
