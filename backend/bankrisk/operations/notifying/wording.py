"""What a message says: a subject and a text for people, and the same as data for programs."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime
from typing import Any
from urllib.parse import urlencode

import sqlalchemy as sa

Json = dict[str, Any]
_LONGEST_SUBJECT = 160
_MOST_ALERTS_LISTED = 50
_ABOUT = {"bank": "a bank", "system": "the system", "data": "the data"}


@dataclass(frozen=True)
class Message:
    id: str
    kind: str
    made_at: datetime
    subject: str
    text: str
    data: Json


def compose(row: sa.RowMapping, *, name_banks: bool, public_url: str | None) -> Message:
    """Worded when it is sent, so that taking names out also holds for what was waiting."""
    data = row["content"] if name_banks else _without_names(row["content"])
    alerts = data.get("alerts", [])
    if row["kind"] == "test":
        subject, lines = "test message", ["This channel works."]
    elif row["kind"] == "alert":
        nameless = f"alert about {_ABOUT[alerts[0]['about']]}"
        subject = alerts[0].get("message", f"a new {nameless}")
        lines = [
            _alert(alerts[0]) if name_banks else f"An {nameless} fired on {alerts[0]['fired']}."
        ]
    else:
        count = f"{len(alerts) or 'no'} new alert{'' if len(alerts) == 1 else 's'}"
        subject = f"digest of {data['day']}, {count}"
        lines = [f"{count.capitalize()} since the last digest.", *_digest(data, name_banks)]
    if not name_banks and row["kind"] != "test":
        lines += ["", "This channel leaves out banks' names. They are in the dashboard."]
    if public_url:
        shown = alerts[0] if row["kind"] == "alert" else {}
        query = urlencode({name: shown[name] for name in ("group", "about") if name in shown})
        data = data | {"link": f"{public_url}/alerts?{query}".rstrip("?")}
        lines += ["", f"Alerts: {data['link']}", f"To unsubscribe: {public_url}/notifications"]
    subject = _as_one_line(f"bankrisk: {subject}")[:_LONGEST_SUBJECT]
    text = "".join(f"{_as_one_line(line)}\n" for line in lines)
    return Message(row["message_id"], row["kind"], row["created_at"], subject, text, data)


def _without_names(content: Json) -> Json:
    """No user's text stays: the name of a rule, group or watchlist could be a bank's."""
    kept = {"alerts": ("id", "about", "fired"), "rankings": ("date", "risen")}
    return {name: content[name] for name in content.keys() & {"day"}} | {
        part: [{name: each[name] for name in names} for each in content[part]]
        for part, names in kept.items()
        if part in content
    }


def _digest(data: Json, name_banks: bool) -> Iterator[str]:
    if name_banks:
        yield from (f"- {_alert(alert)}" for alert in data["alerts"][:_MOST_ALERTS_LISTED])
        if (more := len(data["alerts"]) - _MOST_ALERTS_LISTED) > 0:
            yield f"- and {more} more"
    for ranking in data["rankings"]:
        risen = f"{ranking['risen'] or 'no'} bank{'s' if ranking['risen'] > 1 else ''}"
        title = ranking.get("title", "Ranking")
        yield from ("", f"{title}, {ranking['date']}: {risen} moved towards the worst in a week.")
        if name_banks:
            yield from map(_place, ranking["risers"])
            yield from ("", "Worst first:", *map(_place, ranking["worst"]))


def _alert(alert: Json) -> str:
    return f"{alert['message']} ({alert['rule_name']}, {alert['fired']})"


def _place(row: Json) -> str:
    before = "new" if row["previous_rank"] is None else f"was {row['previous_rank']}"
    moved = "" if row["change"] == 0 else f" ({before})"
    return f"- {row['rank']}. {row['name']}{moved}: {row['reason']}"


def _as_one_line(text: str) -> str:
    """A name can neither start a line or a header of its own, nor be decoded into one."""
    return "".join(c if c.isprintable() else " " for c in text).replace("=?", "= ?")
