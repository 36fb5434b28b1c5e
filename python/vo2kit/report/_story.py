"""Tells the kinds of result apart."""

from ..errors import Vo2kitError
from ..result import Estimate, FitnessLevel, Shown, Trend
from . import _personal
from ._parts import Story


def story(result: Shown) -> Story:
    """Return what there is to say of any result."""
    if isinstance(result, Trend):
        return _personal.trend(result)
    if isinstance(result, FitnessLevel):
        return _personal.level(result)
    if isinstance(result, Estimate):
        return _personal.estimate(result)
    # These load Polars, which one person's page does without.
    from ..cohort import Cohort
    from ..study import Fit, Validation
    from ._cohort import cohort
    from ._fit import fit
    from ._validation import validation

    if isinstance(result, Cohort):
        return cohort(result)
    if isinstance(result, Validation):
        return validation(result)
    if isinstance(result, Fit):
        return fit(result)
    raise Vo2kitError(
        f"There is no report of a {type(result).__name__}. Give what vo2kit.estimate, trend, "
        "study.fit, study.validate or cohort.run returned."
    )
