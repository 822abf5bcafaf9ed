"""Answers that many requests share, kept in this process until the next fit or import."""

import hashlib
import threading
from collections import OrderedDict
from collections.abc import Callable
from datetime import timedelta
from typing import Any, TypeVar, cast
from weakref import WeakKeyDictionary

import sqlalchemy as sa

from bankrisk.store.tables.inputs import imports
from bankrisk.store.tables.results import fits

_Answer = TypeVar("_Answer")
_MOST_ANSWERS = 256
# So that a script which walks through as_of does not push out what the pages need.
_MOST_OF_THE_PAST = 32
_LAST_FIT = sa.select(sa.func.max(fits.c.known_at)).correlate(None).scalar_subquery()
# A fit is stamped a moment before it commits, so one can appear behind the latest: those count too.
_RECENT_FITS = sa.select(sa.func.count()).where(fits.c.known_at > _LAST_FIT - timedelta(minutes=1))
_LAST_IMPORT = sa.select(imports.c.known_at).order_by(imports.c.id.desc()).limit(1)
_STATE = sa.select(_LAST_FIT, _RECENT_FITS.scalar_subquery(), _LAST_IMPORT.scalar_subquery())

_answers: WeakKeyDictionary[sa.Engine, OrderedDict[Any, Any]] = WeakKeyDictionary()
_lock = threading.Lock()


def remembered(connection: sa.Connection, question: object, work: Callable[[], _Answer]) -> _Answer:
    """The text of `question` must hold all that the answer depends on, but for stored results and
    inputs. The answer is shared, so nobody may change it."""
    state = current_state(connection)
    key = (_digest(question), connection.get_execution_options().get("as_of"), state)
    with _lock:
        kept = _answers.setdefault(connection.engine, OrderedDict())
        if key in kept:
            kept.move_to_end(key)
            return cast(_Answer, kept[key])
    answer = work()
    if current_state(connection) != state:
        return answer
    with _lock:
        for old in [each for each in kept if each[-1] != state]:
            del kept[old]
        kept[key] = answer
        if len(rewound := [each for each in kept if each[1]]) > _MOST_OF_THE_PAST:
            del kept[rewound[0]]
        if len(kept) > _MOST_ANSWERS:
            kept.popitem(last=False)
    return answer


def current_state(connection: sa.Connection) -> tuple[Any, ...]:
    """Answers stand while this does. It is today's even under as_of: a purge changes the past."""
    return tuple(connection.execute(_STATE, execution_options={"present": True}).one())


def _digest(question: object) -> bytes:
    """A question may list thousands of banks."""
    return hashlib.sha256(repr(question).encode()).digest()
