"""Errors that a user can act on. Their text is shown as it is, without a traceback."""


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
