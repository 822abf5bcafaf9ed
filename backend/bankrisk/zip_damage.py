"""What `zipfile` raises when it reads a damaged or locked archive."""

import zipfile
import zlib

try:
    from lzma import LZMAError
except ImportError:  # Python can be built without it.
    LZMAError = zlib.error  # type: ignore[assignment, misc]

# A wrong byte in a header can claim encryption, another compression or a later version, which are
# each a RuntimeError; or give a name that is no text or a place before the start, a ValueError.
ZIP_DAMAGE = (zipfile.BadZipFile, zlib.error, LZMAError, EOFError, RuntimeError, ValueError)
