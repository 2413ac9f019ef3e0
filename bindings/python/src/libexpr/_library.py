"""Loads the file that LIBEXPR_LIBRARY names, which the extension then takes for the bundled library."""

import os

_SONAME = "libexpr.so.0"


def _load(path: str) -> None:
    import ctypes

    try:
        library = ctypes.CDLL(os.path.abspath(path))
        if ctypes.CDLL(_SONAME, mode=os.RTLD_NOLOAD)._handle != library._handle:
            raise OSError(f"it is not the process's {_SONAME}")
    except OSError as error:
        raise ImportError(
            f"LIBEXPR_LIBRARY names {path}, which cannot be used ({error}). "
            f"Set it to the path of {_SONAME}, or unset it to use the package's own."
        ) from None


if _path := os.environ.get("LIBEXPR_LIBRARY"):
    _load(_path)
