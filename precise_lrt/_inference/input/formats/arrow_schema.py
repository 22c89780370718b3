"""What pandas records of a frame in the schema of an Arrow table or a Parquet file."""

from typing import Any

from precise_lrt._errors import DataError


def is_unnamed_index(name: str) -> bool:
    """This name survives where the schema does not, as in polars."""
    return name.startswith("__index_level_")


def special_columns(schema: Any) -> tuple[list[str], set[str]]:
    """The columns that hold the frame's index, and those that are categorical.

    Parquet stores a `Categorical` of numbers as plain numbers, and a period as an integer.
    """
    try:
        record = schema.pandas_metadata or {}
        listed = record.get("index_columns", ())
        index = [name for name in schema.names if name in listed or is_unnamed_index(name)]
        labels = {
            column["field_name"]
            for column in record.get("columns", ())
            if column["pandas_type"] == "categorical" or "period" in column["numpy_type"]
        }
    except (ValueError, LookupError, TypeError, AttributeError, RecursionError) as error:
        raise DataError(f"the table's pandas metadata are broken ({error!r}); drop them") from None
    return index, labels
