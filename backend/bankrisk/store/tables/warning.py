"""Early warning: the calendar of events, alert rules, and the alerts that they raised."""

import sqlalchemy as sa

from bankrisk.store.tables.base import Timestamp, id_column, key_column, metadata

# `institution` is a name, not a reference: the calendar knows banks that are not imported yet.
events = sa.Table(
    "events",
    metadata,
    id_column(),
    sa.Column("date", sa.Date, nullable=False),
    sa.Column("name", sa.Text, nullable=False),
    sa.Column("kind", sa.Text, nullable=False),
    sa.Column("institution", sa.Text),
    sa.Column("band_before", sa.SmallInteger),
    sa.Column("band_after", sa.SmallInteger),
)

alert_rules = sa.Table(
    "alert_rules",
    metadata,
    key_column("id", primary_key=True),
    sa.Column("name", sa.Text, nullable=False),
    sa.Column("signal", sa.Text, nullable=False),
    sa.Column("source", sa.Text, nullable=False),
    sa.Column("threshold", sa.Double, nullable=False),
    sa.Column("rearm_below", sa.Double),
    sa.Column("rearm_days", sa.Integer, nullable=False),
    sa.Column("confirmations", sa.Integer, nullable=False),
    sa.Column("enabled", sa.Boolean, nullable=False),
    sa.Column("tier", sa.Text),
    sa.Column("horizon", sa.Double),
)

# It is `about` a bank, the system or the data. One that a correction or a changed rule takes back
# is withdrawn, never deleted.
alerts = sa.Table(
    "alerts",
    metadata,
    id_column(),
    key_column("peer_group"),
    key_column("rule"),
    key_column("subject"),
    sa.Column("fired", sa.Date, nullable=False),
    sa.Column("cleared", sa.Date),
    sa.Column("score", sa.Double, nullable=False),
    sa.Column("message", sa.Text, nullable=False),
    sa.Column("raised_at", Timestamp, nullable=False, server_default=sa.func.now()),
    sa.Column("withdrawn_at", Timestamp),
    sa.Column("about", sa.Text, nullable=False, server_default="bank"),
    sa.Index("alerts_key", "peer_group", "rule", "subject", "fired", unique=True),
)

# Kept apart from the alerts, so that one acknowledgement serves every group that holds the bank.
acknowledgements = sa.Table(
    "acknowledgements",
    metadata,
    key_column("rule", primary_key=True),
    key_column("subject", primary_key=True),
    sa.Column("fired", sa.Date, primary_key=True),
    sa.Column("acknowledged_at", Timestamp, nullable=False, server_default=sa.func.now()),
    sa.Column("note", sa.Text, nullable=False),
    sa.Column("acknowledged_by", sa.Text),
)
