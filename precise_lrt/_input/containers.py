"""Opening a file: unpacking it if it is compressed, and naming the formats that are not read."""

import io
import os
import re
import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from importlib import import_module
from pathlib import Path
from typing import Any, BinaryIO

from precise_lrt import _limits
from precise_lrt._errors import DataError, LRTError

ZIP = b"PK\x03\x04"
_COMPRESSED = {rb"\x1f\x8b": "gzip", rb"BZh[1-9]1AY&SY": "bz2", rb"\xfd7zXZ\0": "lzma"}


def _or_in_python(reader: str) -> str:
    return f"save it as CSV, or in Python pass what {reader} returns"


_SAVE, _UNPACK = "save it as CSV or xlsx", "unpack it first"
_FOREIGN = {
    rb"\$FL[23]": ("an SPSS file", _or_in_python("pandas.read_spss")),
    rb"(?s).{0,300}SPSS PORT FILE": ("an SPSS portable file", _SAVE),
    rb"<stata_dta>|[\x68-\x73][\x01\x02]\x01": ("a Stata file", _or_in_python("pandas.read_stata")),
    rb"\0{12}\xc2\xea\x81\x60|HEADER RECORD\*{7}": ("a SAS file", _or_in_python("pandas.read_sas")),
    rb"PAR1\x15": ("a Parquet file", _or_in_python("pandas.read_parquet")),
    rb"ARROW1\0|FEA1\0": ("an Arrow or Feather file", _or_in_python("pandas.read_feather")),
    rb"RD[ABX][23]\n|X\n\0\0\0[\x02\x03]": ("an R data file", "write it with R's write.csv"),
    rb"MATLAB \d\.\d MAT-file": ("a MATLAB file", "write it with MATLAB's writematrix"),
    rb"\x93NUMPY": ("a NumPy file", _or_in_python("numpy.load")),
    rb"\x89HDF\r\n|CDF[\x01\x02\x05]": ("an HDF5 or netCDF file", "save the table as CSV"),
    rb"SQLite format 3": ("an SQLite database", "export the table as CSV"),
    rb"\x80[\x02-\x05]": ("a Python pickle", "load it in Python and pass the table"),
    rb"\xd0\xcf\x11\xe0": ("an old or encrypted Excel file", "save it as xlsx or CSV"),
    rb"%PDF-": ("a PDF document", "save the table as CSV"),
    rb"\{\\rtf": ("an RTF document", "save the table as CSV"),
    rb"(?i)(\xef\xbb\xbf)?\s*<(\?xml|!doctype|html|table)": ("an XML or HTML file", _SAVE),
    rb"\x28\xb5\x2f\xfd|7z\xbc\xaf|Rar!\x1a|(?s:.{257})ustar": ("an archive", _UNPACK),
}
_FOREIGN_ZIPS = {
    "content.xml": ("an OpenDocument (ods) file", _SAVE),
    "xl/workbook.bin": ("a binary Excel (xlsb) file", _SAVE),
    "Index/Document.iwa": ("an Apple Numbers file", "export it as CSV or xlsx"),
    "word/document.xml": ("a Word document", "save the table as CSV"),
    "xdata.json": ("a jamovi or JASP file", "export it as CSV"),
    "arr_0.npy": ("a NumPy file", _or_in_python("numpy.load")),
}


@contextmanager
def open_binary(path: str | os.PathLike[str]) -> Iterator[BinaryIO]:
    """A seekable, unpacked file of text or a workbook, within the limit. `-` is standard input."""
    path = os.fspath(path)
    with ExitStack() as stack:
        try:
            file: Any = sys.stdin.buffer if path == "-" else stack.enter_context(open(path, "rb"))
        except OSError as error:
            raise DataError(f"cannot read {path}: {error.strerror}") from error
        if path == "-" or not Path(path).is_file():
            file = _copied(file, stack)
        check_size(file.seek(0, io.SEEK_END))
        file = _unpacked(file, stack)
        _refuse_foreign(file)
        file.seek(0)
        yield file


def check_size(size: int) -> None:
    if size > _limits.MAX_FILE_BYTES:
        raise DataError(f"the file is past the limit of {_limits.MAX_FILE_BYTES >> 30} GiB")


def first_bytes(file: BinaryIO) -> bytes:
    file.seek(0)
    head = file.read(512)
    file.seek(0)
    return head


def _copied(source: Any, stack: ExitStack) -> Any:
    import tempfile

    file = stack.enter_context(tempfile.TemporaryFile())  # noqa: SIM115
    while block := source.read(1 << 20):
        file.write(block)
        check_size(file.tell())
    return file


def _unpacked(file: BinaryIO, stack: ExitStack) -> Any:
    head = first_bytes(file)
    for signature, module in _COMPRESSED.items():
        if re.match(signature, head):
            try:
                with import_module(module).open(file) as source:
                    return _copied(source, stack)
            except LRTError:
                raise
            except Exception as error:  # Each of the three has its own kinds of error.
                raise DataError(f"the compressed file is damaged or cut short ({error})") from error
    return file


def _refuse_foreign(file: BinaryIO) -> None:
    head = first_bytes(file)
    found = [format for signature, format in _FOREIGN.items() if re.match(signature, head)]
    if head.startswith(ZIP):
        import zipfile

        try:
            with zipfile.ZipFile(file) as archive:
                names = archive.namelist()
        except Exception as error:
            raise DataError(f"the file is a damaged xlsx workbook or zip ({error})") from error
        found = [format for name, format in _FOREIGN_ZIPS.items() if name in names]
        if "[Content_Types].xml" not in names:
            found.append(("a zip archive", _UNPACK))
    if found:
        raise DataError("this is {}, which is not read; {}".format(*found[0]))
