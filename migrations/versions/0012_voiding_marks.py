"""A mark says from which date on it voids a calibration."""

from alembic import op

revision = "0012"
down_revision = "0011"


def upgrade() -> None:
    op.execute("ALTER TABLE pending_fits ADD COLUMN voids_from date")
