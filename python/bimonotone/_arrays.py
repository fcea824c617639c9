"""Arrays of doubles on their way to the library and back. NumPy is only imported once one is needed."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING, Any, TypeAlias

from ._errors import InputError
from ._tables import values_of

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import NDArray

    Array: TypeAlias = NDArray[np.float64]

#: Bytes in one native call. The slowest function takes about a second for them.
_BLOCK = 1 << 9


def as_array(values: Any) -> Array:
    import numpy as np

    is_column = hasattr(values, "to_pylist") or hasattr(values, "to_list")
    array = np.asanyarray(values_of(values) if is_column else values)
    # As in a fit, a narrow float stands for its shortest decimal form.
    if array.dtype.kind == "f" and array.dtype.itemsize < 8:
        array = array.astype(str)
    try:
        return np.asarray(np.ma.filled(array.astype(np.float64), np.nan))
    except (TypeError, ValueError) as error:
        raise InputError(f"expected numbers: {error}") from None


def mapped(function: Callable[[bytes], bytes], values: Array, shape: tuple[int, ...]) -> Array:
    """Applies a native function in blocks, between which Ctrl-C is seen. A single result is a scalar."""
    import numpy as np

    packed, block = values.tobytes(), _BLOCK
    results = bytearray().join(
        function(packed[start : start + block]) for start in range(0, len(packed), block)
    )
    return np.frombuffer(results).reshape(shape)[()]
