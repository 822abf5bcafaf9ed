"""Errors that a user can act on. Their text is shown as it is, without a traceback."""

import errno

_DISK_FULL = "53100"
_AFTER_A_FULL_DISK = "Nothing was half-written: make room and try again."


class BankriskError(Exception):
    """Base of every error with a message written for the user."""


class InvalidRequestError(BankriskError):
    """An argument or setting that cannot be used."""


class NotFoundError(BankriskError):
    """A name or id that nothing answers to."""


class ConflictError(BankriskError):
    """A request that clashes with what is stored."""


class DatabaseError(BankriskError):
    """The database cannot be started, reached or upgraded."""


class NotEnoughDataError(BankriskError):
    """A model has no answer. The message says which data would supply one."""


class NotSignedInError(BankriskError):
    """A wrong name or password."""


class ThrottledError(BankriskError):
    """Too many attempts; the same request may succeed later."""


def one_line(error: BaseException) -> str:
    """For a database's error, the server's own words without the statement and its values."""
    return " ".join(str(getattr(error, "orig", None) or error).split()) or type(error).__name__


def lack_of_space(error: BaseException | None) -> str | None:
    """Words for the user if a full disk, this machine's or the database's, is behind an error."""
    while error is not None:
        # A connection that Postgres refuses has no code, only words.
        code = getattr(error, "sqlstate", "")
        if code == _DISK_FULL or (code is None and "No space left on device" in str(error)):
            return f"The database's disk is full. {_AFTER_A_FULL_DISK}"
        if isinstance(error, OSError) and error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG):
            return f"A disk of this machine is full ({error.strerror}). {_AFTER_A_FULL_DISK}"
        error = error.__cause__ or error.__context__
    return None
