"""A job's fits as tasks that workers share, and finding fits by when they became known."""

from alembic import op

revision = "0006"
down_revision = "0005"

_SCHEMA = """
CREATE TABLE fit_tasks (
    job_id integer REFERENCES jobs (id),
    model text COLLATE "C",
    subject text COLLATE "C",
    PRIMARY KEY (job_id, model, subject)
);
ALTER TABLE pending_fits ADD COLUMN job_id integer;
CREATE INDEX ix_fits_known_at ON fits (known_at);
"""


def upgrade() -> None:
    op.execute(_SCHEMA)
