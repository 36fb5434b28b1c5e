"""Build a model on your own people, and judge it. See docs/study.md.

`fit` and `validate` take a table. The other functions are their parts, on arrays.
"""

from ._published import Published
from ._rows import DroppedRow
from .agreement import (
    Band,
    BlandAltman,
    Correlation,
    Errors,
    Icc,
    bland_altman,
    errors,
    errors_by_band,
    icc,
    partial_correlation,
    pearson,
)
from .breaths import measured_vo2max
from .classes import ClassAgreement, class_agreement
from .crossvalidation import CrossValidation, LearningPoint, cross_validate, learning_curve
from .designs import Design, design
from .fitting import Fit, fit, weyand
from .rates import RatePoint, rate_sensitivity
from .regression import Coefficient, Regression, regress
from .selection import Selection, Selector, Step
from .validation import Validation, compare, validate

__all__ = [
    "Band",
    "BlandAltman",
    "ClassAgreement",
    "Coefficient",
    "Correlation",
    "CrossValidation",
    "Design",
    "DroppedRow",
    "Errors",
    "Fit",
    "Icc",
    "LearningPoint",
    "Published",
    "RatePoint",
    "Regression",
    "Selection",
    "Selector",
    "Step",
    "Validation",
    "bland_altman",
    "class_agreement",
    "compare",
    "cross_validate",
    "design",
    "errors",
    "errors_by_band",
    "fit",
    "icc",
    "learning_curve",
    "measured_vo2max",
    "partial_correlation",
    "pearson",
    "rate_sensitivity",
    "regress",
    "validate",
    "weyand",
]
