"""Rules on any measure, what an alert is about, who acknowledged it, and the default rules."""

from alembic import op

revision = "0014"
down_revision = "0013"

_SCHEMA = """
ALTER TABLE alert_rules ADD tier text, ADD horizon double precision;
ALTER TABLE alerts ADD about text NOT NULL DEFAULT 'bank';
ALTER TABLE acknowledgements ADD acknowledged_by text;
-- What an alert was about has not changed, so this is no edit for the history to keep.
SELECT set_config('bankrisk.paused_edit', current_setting('bankrisk.edit', true), true);
SELECT set_config('bankrisk.edit', 'off', true);
UPDATE alerts SET about = 'system' WHERE subject = peer_group;
UPDATE alerts SET about = 'data'
WHERE rule IN (SELECT id FROM alert_rules WHERE signal IN ('overdue', 'unchanged'));
SELECT set_config('bankrisk.edit', current_setting('bankrisk.paused_edit'), true);
"""

# An installation that holds data keeps its own rules and their alerts, and gains two rules.
_RULES = """
INSERT INTO alert_rules VALUES
('shares-fall', 'Shares fall against peers', 'fall_against_peers', 'any', 0.4, 0.2, 30, 1, true),
('feed-stopped', 'A feed has stopped', 'feed_overdue', 'any', 7, NULL, 0, 1, true)
ON CONFLICT DO NOTHING;
UPDATE alert_rules SET enabled = false WHERE id = 'jump' AND NOT EXISTS (SELECT FROM imports);
UPDATE alert_rules SET source = 'option_pd', name = 'Option PD parts from CDS'
WHERE id = 'pod-parts-from-cds' AND NOT EXISTS (SELECT FROM imports);
"""


def upgrade() -> None:
    op.execute(_SCHEMA)
    op.execute(_RULES)
