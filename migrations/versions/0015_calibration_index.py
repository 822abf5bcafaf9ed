"""Deleting a fit checks that none uses its calibration, which would otherwise read them all."""

from alembic import op

revision = "0015"
down_revision = "0014"


def upgrade() -> None:
    op.execute("CREATE INDEX ix_fits_calibration_id ON fits (calibration_id)")
