"""A model's argument, which is either its text or the name of a file that holds it."""

import os
import re
from typing import Any

from precise_lrt._errors import DataError
from precise_lrt._inference.input.options import DataFile, checked_file

_MAX_BYTES = 1 << 24


def model_file(source: Any) -> DataFile | None:
    """The file that the argument names, or None if it is the model itself.

    A model's text is never a single word, and never ends like a file name.
    """
    if isinstance(source, str):
        looks_like_a_file = re.fullmatch(r"[^\s;~<>]+|[^\n;~]+\.(csv|tsv|txt|xlsx|lav)", source)
        if not os.path.isfile(source) and not (looks_like_a_file and re.search(r"[./\\]", source)):
            return None
    return checked_file(source) if isinstance(source, str | os.PathLike | DataFile) else None


def text_of(options: DataFile) -> str | None:
    """The whole of a text file, or None for another format."""
    from precise_lrt._inference.input.formats.containers import format_of, open_binary
    from precise_lrt._inference.input.formats.encodings import find_encoding

    with open_binary(options.path) as file:
        if format_of(file) != "text":
            return None
        encoding = find_encoding(file, options.encoding, ())
        file.seek(0)
        if len(content := file.read(_MAX_BYTES + 1)) > _MAX_BYTES:
            raise DataError(f"the file of a model may have up to {_MAX_BYTES >> 20} MiB")
    return content.decode(encoding, "replace").removeprefix("\ufeff")
