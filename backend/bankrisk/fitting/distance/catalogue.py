"""Distance to default from CDS curves, for one bank and for a group."""

from datetime import date

from pydantic import Field

from bankrisk.fitting.engine.specs import RATE, STANDARD_DEVIATIONS, Flag, Measure, Model, Settings


class DistanceSettings(Settings):
    calibration_start: date | None = Field(
        None, description="Calibrate on no earlier date. Every day still gets a distance."
    )
    calibration_end: date | None = Field(
        None, description="Calibrate on no later date, so that later days have no hindsight."
    )


DISTANCE = Model(
    id="distance",
    name="Distance to default",
    module="bankrisk.fitting.distance.bank_distance",
    method="distance-to-default",
    subject="institution",
    inputs=("hazard",),
    needs="hazard",
    settings=DistanceSettings,
    version=3,
    measures=(
        Measure(
            "distance_to_default",
            "Distance to default",
            "How many standard deviations of asset value the CDS curve puts between the bank "
            "and default (deferred-filtration model).",
            STANDARD_DEVIATIONS,
            worse="lower",
        ),
        Measure(
            "distance_to_default_low",
            "Distance to default, low end",
            "The lower end of a 95% interval for the distance, given the doubt about the bank's "
            "drift and lag. The doubt shifts the whole history, not single days.",
            STANDARD_DEVIATIONS,
            worse="lower",
        ),
        Measure(
            "distance_to_default_high",
            "Distance to default, high end",
            "The upper end of that 95% interval.",
            STANDARD_DEVIATIONS,
            worse="lower",
        ),
        Measure(
            "instant_hazard",
            "Instant hazard",
            "The rate of default in the very next moment that the distance to default implies.",
            RATE,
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
        Flag(
            "restrained_calibration",
            "Typical lag assumed",
            "The curves do not pin down the information lag, on which the distance's level "
            "depends, so it is held at three years, as is typical of banks.",
        ),
        Flag(
            "junior_curve",
            "From junior debt",
            "There is no usable history of senior curves, so the distance is read from those of "
            "lower-ranking debt, and depends on the recovery assumed for it.",
        ),
        Flag(
            "negative_hazard",
            "Negative hazard",
            "The CIR or OLS model needs a hazard below zero for a curve so low and steep.",
        ),
        Flag(
            "partial_curve",
            "Few tenors",
            "The distance rests on one or two tenors; a full curve could give another.",
        ),
    ),
)

COMMON_DISTANCE = Model(
    id="comovement",
    name="Co-movement of distances",
    module="bankrisk.fitting.distance.common_distance",
    method="distance-to-default",
    subject="group",
    inputs=("distance",),
    version=2,
    measures=(
        Measure(
            "common_distance",
            "Common distance to default",
            "The part of the banks' distances that they share, at their average level. Its "
            "loadings use the whole history, so past values have hindsight.",
            STANDARD_DEVIATIONS,
            worse="lower",
            subject="group",
        ),
    ),
    flags=(
        Flag(
            "partial_group",
            "Part of the group",
            "Some banks have no distance that day, so the common one is read from the rest.",
        ),
    ),
)

PEER_DISTANCE = Model(
    id="peer_distance",
    name="Distances on common parameters",
    module="bankrisk.fitting.distance.peer_distance",
    method="distance-to-default",
    subject="group",
    inputs=("distance",),
    measures=(
        Measure(
            "comparable_distance",
            "Comparable distance to default",
            "The distance to default on the peer group's median drift and lag, so that its banks "
            "are on one scale.",
            STANDARD_DEVIATIONS,
            worse="lower",
            subject="peer",
        ),
    ),
)

MODELS = (DISTANCE, COMMON_DISTANCE, PEER_DISTANCE)
