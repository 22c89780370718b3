"""What pandas records of a frame in the schema of an Arrow table or a Parquet file."""

from typing import Any


def index_columns(schema: Any) -> list[str]:
    """The columns that hold the frame's index."""
    listed = (schema.pandas_metadata or {}).get("index_columns", ())
    return [name for name in schema.names if name in listed or is_unnamed_index(name)]


def is_unnamed_index(name: str) -> bool:
    """This name survives where the schema does not, as in polars."""
    return name.startswith("__index_level_")


def categorical_columns(schema: Any) -> set[str]:
    """Parquet stores a `Categorical` of numbers as plain numbers, and a period as an integer."""
    return {
        column["field_name"]
        for column in (schema.pandas_metadata or {}).get("columns", ())
        if column["pandas_type"] == "categorical" or "period" in column["numpy_type"]
    }
