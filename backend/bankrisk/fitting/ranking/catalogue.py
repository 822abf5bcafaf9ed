"""What a day's ranking needs beforehand. The ranking itself is worked out on request."""

from bankrisk.account_ratios import INGREDIENTS
from bankrisk.fitting.cds.catalogue import HAZARD
from bankrisk.fitting.engine.specs import Model
from bankrisk.fitting.equity.catalogue import MERTON, SHARES
from bankrisk.fitting.options.catalogue import OPTION_PD
from bankrisk.store.changes import EVENTS

ACCOUNTS = Model(
    id="accounts",
    name="Ratios from accounts",
    module="bankrisk.fitting.ranking.accounts",
    method="ranking",
    subject="group",
    inputs=("observations",),
    series=INGREDIENTS,
    measures=(),
)

RANKING = Model(
    id="ranking",
    name="The ranking's record",
    module="bankrisk.fitting.ranking.record",
    method="ranking",
    subject="group",
    inputs=(SHARES.id, MERTON.id, HAZARD.id, OPTION_PD.id, ACCOUNTS.id, "observations", EVENTS),
    series=INGREDIENTS,
    measures=(),
)

MODELS = (ACCOUNTS, RANKING)
