"""Reading the tables of each library that is understood, and plain Python lists, as a `Frame`.

Data frames are read through narwhals, unless NumPy holds their columns. No other library is
imported here: if the user holds one of its objects, it has been imported already.
"""

import sys
from collections.abc import Iterable, Mapping, Set
from dataclasses import replace
from typing import Any

from precise_lrt._common import acceleration
from precise_lrt._common.containers import as_sequence, is_frame, is_instance, is_sequence
from precise_lrt._common.numbers.arguments import short_repr
from precise_lrt._errors import DataError
from precise_lrt._inference.input.columns.alignment import aligned
from precise_lrt._inference.input.columns.frames import Frame, FrameColumn
from precise_lrt._inference.input.formats import arrow_schema
from precise_lrt._inference.input.formats.rows import cell_text

_FLOAT_BITS = {2: 11, 4: 24}


def frame_of(data: Any, name: str) -> Frame:
    """Any supported table as a `Frame`. `name` is the argument's name, for error messages."""
    frame = data if isinstance(data, Frame) else _from_library(data) or _from_python(data, name)
    if not frame.size:
        raise DataError(f"{name} has no rows")
    return frame


def index_levels(data: Any) -> Frame:
    """The named levels of a pandas index, which may be asked for like columns."""
    names = data.index.names if is_instance(data, "pandas", "DataFrame", "Series") else []
    levels = {str(n): data.index.get_level_values(k) for k, n in enumerate(names) if n is not None}
    if _is_arrow_table(data):
        levels = {name: data[name] for name in arrow_schema.special_columns(data.schema)[0]}
    return Frame(
        [vector_of(level, name).vectors[0] for name, level in levels.items()], list(levels)
    )


def _from_library(data: Any) -> Frame | None:
    if hasattr(type(data), "__dask_graph__"):
        data = data.compute()
    if is_instance(data, "pandas", "DataFrame"):
        return _from_pandas(data)
    if is_instance(data, "xarray", "DataArray"):
        return _from_xarray(data)
    if hasattr(data, "to_pylist") or hasattr(data, "to_numpy"):
        return _from_narwhals(data)
    if not is_instance(data, "numpy", "ndarray"):
        return None
    if data.dtype.names and data.ndim == 1:
        return Frame([_from_numpy(data[name]) for name in data.dtype.names], list(data.dtype.names))
    if data.ndim == 2 or (data.ndim == 1 and data.dtype != object):
        plain = data.A if is_instance(data, "numpy", "matrix") else data
        return Frame(list(map(_from_numpy, plain.T if data.ndim == 2 else [plain])), is_array=True)
    return None


def _from_xarray(data: Any) -> Frame | None:
    if (frame := _from_library(data.values)) is None:
        return None
    index, *across = (data.indexes.get(dimension) for dimension in data.dims)
    is_named = across and across[0] is not None and all(isinstance(x, str) for x in across[0])
    names = list(across[0]) if is_named else None
    return replace(frame, given_names=names, index=index, has_coordinates=True)


def _from_numpy(array: Any) -> FrameColumn:
    kind, size = array.dtype.kind, array.dtype.itemsize
    if kind in "Mm":  # `tolist` would turn times into integers.
        return FrameColumn(array.astype(str))
    if kind == "S":
        return FrameColumn(list(map(cell_text, array.tolist())))
    bits = _FLOAT_BITS.get({"f": size, "c": size // 2}.get(kind, 0), 53)
    return FrameColumn(array, float_bits=bits)


def _from_pandas(data: Any) -> Frame:
    vectors = [_from_series(series, in_frame=True) for _, series in data.items()]
    labels = data.columns
    is_range = is_instance(labels, "pandas", "RangeIndex")
    is_default = is_range and list(labels) == list(range(len(labels)))
    keys = labels if labels.nlevels > 1 else ()
    coordinates = [dict(zip(map(str, labels.names), key, strict=True)) for key in keys]
    names = None if is_default else list(map(str, labels))
    return Frame(vectors, names, data.index, False, coordinates)


def _from_narwhals(data: Any) -> Frame | None:
    import narwhals.stable.v2 as nw

    table = nw.from_native(_for_narwhals(data), allow_series=True, pass_through=True)
    if isinstance(table, nw.DataFrame):
        vectors = [_from_series(own.to_native(), in_frame=True) for own in table.iter_columns()]
        return _without_index(data, vectors, table.columns)
    if not isinstance(table, nw.Series):
        return None
    is_named = hasattr(data, "to_frame") and not is_instance(data, "pandas", "Index")
    names = [str(table.name)] if is_named and table.name not in (None, "") else None
    index = data.index if is_instance(data, "pandas", "Series") else None
    return Frame([_from_series(table.to_native())], names, index, is_array=True)


def _is_arrow_table(data: Any) -> bool:
    return is_instance(data, "pyarrow", "Table", "RecordBatch")


def _without_index(data: Any, vectors: list[FrameColumn], names: list[str]) -> Frame:
    """A table of another library than pandas, which may have been made from a frame of pandas."""
    index, categorical = list(filter(arrow_schema.is_unnamed_index, map(str, names))), set[str]()
    if _is_arrow_table(data):
        names, (index, categorical) = data.column_names, arrow_schema.special_columns(data.schema)
    kept = [
        (str(name), replace(own, levels=own.levels or []) if name in categorical else own)
        for name, own in zip(names, vectors, strict=True)
        if name not in index
    ]
    return Frame([own for _, own in kept], [name for name, _ in kept])


def _for_narwhals(data: Any) -> Any:
    """Convert to what narwhals accepts: a series, or a table whose column names are distinct."""
    if _is_arrow_table(data):
        return sys.modules["pyarrow"].table(data.columns, list(map(str, range(data.num_columns))))
    is_extension = is_instance(data, "pandas.api.extensions", "ExtensionArray")
    if is_extension or is_instance(data, "pandas", "Index"):
        return sys.modules["pandas"].Series(data if is_extension else data.to_flat_index())
    is_array = is_instance(data, "pyarrow", "Array")
    return sys.modules["pyarrow"].chunked_array([data]) if is_array else data


def _from_series(native: Any, in_frame: bool = False) -> FrameColumn:
    import narwhals.stable.v2 as nw

    own_type = getattr(native, "dtype", None)
    if is_instance(own_type, "numpy", "dtype") and native.dtype.kind in "biufc":
        return _from_numpy(native.to_numpy())
    if hasattr(native, "sparse"):
        return _from_numpy(native.array.to_dense())
    if is_instance(native, "pandas", "Series") and str(own_type) in ("object", "str", "string"):
        return FrameColumn(native.to_numpy(object).tolist(), is_text=in_frame)
    series = nw.from_native(native, series_only=True)
    dtype = series.dtype
    if str(own_type).startswith("dictionary"):  # Arrow's, held by pandas
        series = nw.from_native(_for_narwhals(series.to_arrow()), series_only=True)
    is_plain = (dtype.is_float() or dtype.is_integer()) and "128" not in str(dtype)
    if is_plain and not series.null_count() and acceleration.is_worthwhile(len(series)):
        return _from_numpy(series.to_numpy())
    levels = None
    if dtype in (nw.Categorical, nw.Enum):
        # polars orders a Categorical by first appearance in any column, so that order means
        # nothing.
        is_ordered = dtype == nw.Enum or not series.implementation.is_polars()
        levels = series.cat.get_categories().to_list() if is_ordered else []
    bits = {"Float32": 24, "Float16": 11}.get(str(dtype), 53)
    is_text = in_frame and (levels is not None or dtype in (nw.String, nw.Object))
    return FrameColumn(series.to_list(), levels, bits, is_text)


def _from_python(data: Any, name: str) -> Frame:
    kind = f"{type(data).__module__.partition('.')[0]} {type(data).__name__}"
    if is_instance(data, "polars", "LazyFrame"):
        raise DataError(f"{name} is a {kind}; call its collect() first")
    if isinstance(data, Mapping) and not hasattr(data, "data_vars") and not hasattr(data, "nnz"):
        return _from_columns(data, name)
    if is_frame(data) or isinstance(data, Set | Mapping) or hasattr(data, "nnz"):
        raise DataError(
            f"{name} is a {kind.removeprefix('builtins ')}, which is not read; pass a list, a "
            "NumPy array, or a pandas, polars or Arrow table"
        )
    if hasattr(data, "tolist") and (is_sequence(data) or hasattr(data, "rows")):
        data = data.tolist()  # The matrices of mpmath and sympy, and tensors.
    if not is_sequence(data):
        raise DataError(f"{name} must be a table of numbers, not {short_repr(data)}")
    return _from_rows(data, name)


def _as_mapping(value: Any) -> Any:
    """A record with named fields as a mapping; anything else as it is."""
    if is_instance(value, "pandas", "Series") and value.index.is_unique:
        return value.to_dict()
    return value._asdict() if hasattr(value, "_fields") else value


def _from_rows(given: Iterable[Any], name: str) -> Frame:
    rows = list(map(_as_mapping, given))
    if rows and all(isinstance(row, Mapping) for row in rows):
        keys = dict.fromkeys(key for row in rows for key in row)
        return Frame(
            [FrameColumn([row.get(key) for row in rows]) for key in keys], list(map(str, keys))
        )
    table = []
    for number, row in enumerate(rows):
        if isinstance(row, Set | Mapping) or is_frame(row):
            raise DataError(f"row {number} of {name} is a {type(row).__name__}, not a list")
        cells = row.tolist() if hasattr(row, "tolist") and is_sequence(row) else row
        table.append(list(as_sequence(cells)))
        if len(table[-1]) != len(table[0]):
            raise DataError(
                f"row {number} of {name} has {len(table[-1])} values, but row 0 has {len(table[0])}"
            )
    return Frame([FrameColumn(list(cells)) for cells in zip(*table, strict=True)], is_array=True)


def vector_of(column: Any, name: str) -> Frame:
    """One column as a `Frame`. Its cells may be tuples, and a mapping's keys become row labels."""
    if isinstance(column, Mapping):
        return Frame([FrameColumn(list(column.values()))], index=list(column))
    if isinstance(column, Set) or not is_sequence(column):
        raise DataError(f"{name} must be a list with one value a row, not {short_repr(column)}")
    return _from_library(column) or Frame([FrameColumn(list(column))])


def _from_columns(columns: Mapping[Any, Any], name: str) -> Frame:
    parts = {f"column {key!r} of {name}": column for key, column in columns.items()}
    frames = {label: vector_of(column, label) for label, column in parts.items()}
    if any(len(frame.vectors) != 1 for frame in frames.values()):
        raise DataError(f"each column of {name} must have one value a row")
    if len({frame.size for frame in frames.values()}) != 1:
        raise DataError(f"the columns of {name} must all have the same length")
    matched = aligned(frames, [])
    index = next((frame.index for frame in matched if frame.index is not None), None)
    return Frame([frame.vectors[0] for frame in matched], list(map(str, columns)), index)
