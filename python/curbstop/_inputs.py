"""Makes the frames of other libraries into Arrow streams that the engine reads.

No library is imported for this: a frame can only be of one that its caller has imported.
"""

import sys
from itertools import accumulate
from pathlib import Path
from typing import Any

from curbstop.errors import InputError

SECONDS_IN_DAY = 86_400
# The engine would copy smaller batches together anyway (`FEWEST_ROWS` in tables.rs).
FEWEST_ROWS_IN_PIECE = 1 << 15


def is_frame(value: object) -> bool:
    if is_column(value):
        return False
    return hasattr(value, "__arrow_c_stream__") or _is(value, "polars", "LazyFrame") or _is_dataset(value)


def is_column(value: object) -> bool:
    """A series or an array, which stands for a list, or a scalar of NumPy."""
    return any(hasattr(type(value), name) for name in ("to_list", "tolist"))


def as_stream(keyword: str, frame: Any, *, is_one_of_several: bool = False) -> object:
    if _is(frame, "polars", "LazyFrame"):
        frame = frame.collect()
    if _is(frame, "polars", "DataFrame"):
        return _of_polars(frame)
    if _is(frame, "pandas", "DataFrame"):
        return _of_pandas(keyword, frame)
    if _is_dataset(frame):
        return frame.to_table()
    # A connection of DuckDB can have only one stream open.
    if is_one_of_several and _is(frame, "duckdb", "DuckDBPyRelation"):
        return _of_polars(_to_polars(frame))
    return frame


def in_pieces(stream: Any) -> list[object]:
    """Polars copies a frame into one chunk as it exports it, so each large chunk is a stream of its own."""
    if not _is(stream, "polars", "DataFrame") or stream.is_empty():
        return [stream]
    pieces: list[object] = []
    start = 0
    for end in accumulate(stream.to_series().chunk_lengths()):
        is_the_rest = end == stream.height and end > start
        if is_the_rest or end - start >= FEWEST_ROWS_IN_PIECE:
            pieces.append(stream.slice(start, end - start))
            start = end
    return pieces


def write_table(keyword: str, frame: Any, folder: Path) -> Path:
    path = folder / f"{keyword}.parquet"
    _to_polars(as_stream(keyword, frame)).write_parquet(path)
    return path


def _is(value: object, module: str, *classes: str) -> bool:
    return module in sys.modules and isinstance(value, tuple(getattr(sys.modules[module], it) for it in classes))


def _is_dataset(value: object) -> bool:
    return _is(value, "pyarrow.dataset", "Dataset", "Scanner")


def _to_polars(stream: Any) -> Any:
    import polars as pl

    return pl.DataFrame(stream)


def _of_polars(frame: Any) -> Any:
    """Polars exports these types in forms of its own."""
    import polars as pl

    own_types = {"Null", "Int128", "UInt128"}
    return frame.with_columns(it.cast(pl.String) for it in frame.get_columns() if str(it.dtype) in own_types)


def _of_pandas(keyword: str, frame: Any) -> object:
    import pyarrow as pa

    columns = list(frame.items())
    levels = (level for level, name in enumerate(frame.index.names) if name is not None and name not in frame.columns)
    columns += [(frame.index.names[level], frame.index.get_level_values(level).to_series()) for level in levels]
    arrays = []
    for name, column in columns:
        try:
            arrays.append(_array_of(column))
        except pa.ArrowException as cause:
            raise InputError(f"the column {name!r} of `{keyword}` cannot be read: {cause}; make it text") from cause
    return pa.Table.from_arrays(arrays, [str(name) for name, _ in columns])


def _array_of(column: Any) -> object:
    import pyarrow as pa

    pandas = sys.modules["pandas"]
    if isinstance(column.dtype, pandas.SparseDtype):
        column = column.sparse.to_dense()
    if isinstance(column.dtype, pandas.PeriodDtype):
        column = column.astype("string")
    elif column.dtype.kind == "m":
        column = column.dt.total_seconds() / SECONDS_IN_DAY
    try:
        return pa.array(column, from_pandas=True)
    except (pa.ArrowInvalid, pa.ArrowTypeError):
        # A spreadsheet's column may mix numbers and text, as the sizes 1 and 3/4 do.
        return pa.array(column.astype("string"), from_pandas=True)
