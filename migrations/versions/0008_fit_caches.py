"""What groups' fits keep from one day to the next."""

from alembic import op

revision = "0008"
down_revision = "0007"

# Compressing megabytes of floats every day would take longer than writing them.
_SCHEMA = """
CREATE TABLE fit_caches (
    peer_group text COLLATE "C" NOT NULL,
    name text COLLATE "C" NOT NULL,
    code_version text NOT NULL,
    content bytea NOT NULL,
    PRIMARY KEY (peer_group, name)
);
ALTER TABLE fit_caches ALTER COLUMN content SET STORAGE EXTERNAL;
"""


def upgrade() -> None:
    op.execute(_SCHEMA)
