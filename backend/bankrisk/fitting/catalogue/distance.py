"""Distance to default from CDS curves."""

from bankrisk.fitting.specs import STANDARD_DEVIATIONS, Flag, Measure, Model

DISTANCE = Model(
    id="distance",
    name="Distance to default",
    module="bankrisk.fitting.distance",
    method="distance-to-default",
    subject="institution",
    inputs=("hazard",),
    measures=(
        Measure(
            "distance_to_default",
            "Distance to default",
            "How many standard deviations of asset value the CDS curve puts between the bank "
            "and default (deferred-filtration model).",
            STANDARD_DEVIATIONS,
            worse="lower",
        ),
    ),
    flags=(
        Flag(
            "at_bound",
            "At a bound",
            "The model cannot reach the market's curve, so its nearest value is shown.",
        ),
        Flag(
            "doubtful_calibration",
            "Doubtful calibration",
            "The model's parameters did not settle, or ended on a limit of their range.",
        ),
    ),
)

MODELS = (DISTANCE,)
