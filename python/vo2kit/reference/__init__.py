"""Pure-NumPy twins of the kernels, with the same names and signatures, and of the features.

They state what each kernel computes, and the tests hold the kernels to them. They are slow, and
take their arguments on trust.
"""

from . import beats, dsp, features, motion

__all__ = ["beats", "dsp", "features", "motion"]
