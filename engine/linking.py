"""Earlier names of what `engine/jit.py` gives."""

from .jit import allocating, part
from .jit import small_part as inlined

__all__ = ["allocating", "inlined", "link_parts", "part"]


@inlined
def link_parts() -> None:
    """Every kernel now takes in its parts by itself."""
