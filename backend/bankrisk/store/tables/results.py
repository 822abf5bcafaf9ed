"""Jobs, fits and what they estimate. A subject is an institution or a peer group."""

import sqlalchemy as sa
from sqlalchemy.dialects.postgresql import ARRAY, JSONB

from bankrisk.store.tables.base import Timestamp, id_column, key_column, metadata, vintaged_table

jobs = sa.Table(
    "jobs",
    metadata,
    id_column(),
    sa.Column("request", JSONB, nullable=False),
    sa.Column("status", sa.Text, nullable=False),
    sa.Column("step", sa.Text),
    sa.Column("done", sa.Integer, nullable=False, server_default="0"),
    sa.Column("total", sa.Integer, nullable=False, server_default="0"),
    sa.Column("error", sa.Text),
    sa.Column("queued_at", Timestamp, nullable=False, server_default=sa.func.now()),
    sa.Column("started_at", Timestamp),
    sa.Column("finished_at", Timestamp),
)

fit_tasks = sa.Table(
    "fit_tasks",
    metadata,
    sa.Column("job_id", sa.ForeignKey("jobs.id"), primary_key=True),
    key_column("model", primary_key=True),
    key_column("subject", primary_key=True),
)

# Work owed because an input changed; open dates mean the whole history. A mark with a `job_id` is
# owed only because that job asked for it, and goes if the job is cancelled. A calibration whose
# sample reaches `voids_from` (by default `first_date`) has to be made again.
pending_fits = sa.Table(
    "pending_fits",
    metadata,
    sa.Column("id", sa.BigInteger, sa.Identity(), primary_key=True),
    key_column("model"),
    key_column("subject"),
    sa.Column("first_date", sa.Date),
    sa.Column("last_date", sa.Date),
    sa.Column("recalibrate", sa.Boolean, nullable=False),
    sa.Column("job_id", sa.Integer),
    sa.Column("voids_from", sa.Date),
    sa.Index("pending_fits_subject", "model", "subject"),
)

# What a group's fits keep to spare the next one work. It is never a result, and is in no backup.
fit_caches = sa.Table(
    "fit_caches",
    metadata,
    key_column("peer_group", primary_key=True),
    key_column("name", primary_key=True),
    sa.Column("code_version", sa.Text, nullable=False),
    sa.Column("content", sa.LargeBinary, nullable=False),
)

# `calibration_id` is the fit whose parameters were used: its own id when it calibrated.
fits = sa.Table(
    "fits",
    metadata,
    id_column(),
    key_column("model"),
    key_column("subject"),
    sa.Column("job_id", sa.ForeignKey("jobs.id"), index=True),
    sa.Column("status", sa.Text, nullable=False),
    sa.Column("reason", sa.Text),
    sa.Column("settings", JSONB, nullable=False),
    sa.Column("parameters", JSONB, nullable=False, server_default="{}"),
    sa.Column("diagnostics", JSONB, nullable=False, server_default="{}"),
    sa.Column("code_version", sa.Text, nullable=False),
    sa.Column("model_version", sa.Integer, nullable=False),
    sa.Column("calibration_id", sa.ForeignKey("fits.id"), index=True),
    sa.Column("calibrated_through", sa.Date),
    sa.Column("first_date", sa.Date),
    sa.Column("last_date", sa.Date),
    sa.Column("rows_written", sa.Integer, nullable=False, server_default="0"),
    sa.Column("known_at", Timestamp, nullable=False, index=True),
    sa.Index("fits_subject", "model", "subject", "id"),
)

# A row is a whole curve, because writing rows costs more than computing them. `horizons` is null
# for a measure without any. `flags` runs beside `points`, each entry joined by ";", and is null
# when there are none. `tier` and `peer_group` are empty where they do not apply.
estimates = vintaged_table(
    "estimates",
    "fit_id",
    keys=[
        key_column("measure"),
        key_column("subject"),
        key_column("tier"),
        key_column("peer_group"),
        sa.Column("date", sa.Date, nullable=False),
    ],
    values=[
        sa.Column("horizons", ARRAY(sa.Double)),
        sa.Column("points", ARRAY(sa.Double), nullable=False),
        sa.Column("flags", ARRAY(sa.Text)),
    ],
)

# What a model says of one day besides its estimates: why there are none, or how they came about.
day_notes = vintaged_table(
    "day_notes",
    "fit_id",
    keys=[
        key_column("model"),
        key_column("subject"),
        key_column("tier"),
        sa.Column("date", sa.Date, nullable=False),
    ],
    values=[sa.Column("reason", sa.Text), sa.Column("details", JSONB)],
)
