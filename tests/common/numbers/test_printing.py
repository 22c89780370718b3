"""A redirected run on Windows writes cp1252, which has no Greek letters."""

import io
from contextlib import redirect_stdout

import pytest
import released

import precise_lrt as lrt
from precise_lrt import symbolic


@pytest.fixture(scope="module")
def objects():
    made = released.objects()
    return [
        *made.values(),
        *lrt.reproduce("independence-sphericity", 3)[:1],
        lrt.sphericity_test({"рост": [1, 3, 2, 7], "b": [2, 1, 5, 5]}),
        made["derivation"].verify(),
        symbolic.derive("sphericity", p=3),
        symbolic.CLOSED_FORMS,
    ]


@pytest.mark.parametrize("encoding", ["cp1252", "cp437", "ascii"])
@pytest.mark.slow
def test_everything_prints(objects, encoding):
    with redirect_stdout(io.TextIOWrapper(io.BytesIO(), encoding)) as stream:
        for item in objects:
            print(item, [item], sep="\n")
            if isinstance(item, lrt.Report):
                print(item.summary())
        stream.seek(0)
        assert "  Lambda               0." in stream.read()
    assert "  Λ (Mauchly's W)      0." in str(objects[-4])
