"""Null distributions of the likelihood ratio tests of multivariate analysis, to any precision.

Every digit returned is right, or an error is raised. The public API is `__all__` here and in
`precise_lrt.symbolic` and `precise_lrt.strategies`; names that start with `_` may change.
"""

from precise_lrt._distributions.base import Distribution
from precise_lrt._distributions.beta_mixture import beta_mixture
from precise_lrt._distributions.box import box, chi_square
from precise_lrt._distributions.cdf_error import CdfError, max_cdf_error
from precise_lrt._distributions.distance import delta, delta1
from precise_lrt._distributions.free_shapes import MixtureSolution, gamma_mixture, gnig_mixture, mixture_solutions
from precise_lrt._distributions.gnig import GammaSum, gig, gnig
from precise_lrt._distributions.methods import distribution
from precise_lrt._distributions.near_exact import near_exact
from precise_lrt._distributions.oracle import exact
from precise_lrt._distributions.pearson import pearson
from precise_lrt._distributions.plot import plot
from precise_lrt._errors import DataError, FitError, LRTError, MissingExtraError, NotADistributionWarning, ParameterError, PrecisionError
from precise_lrt._laws.compound_symmetry import compound_symmetry
from precise_lrt._laws.equal_covariances import equal_covariances, equal_populations
from precise_lrt._laws.independence import independence
from precise_lrt._laws.law import Law
from precise_lrt._laws.sphericity import block_sphericity, sphericity
from precise_lrt._laws.split import LogBeta, Split
from precise_lrt._laws.wilks import equal_means, wilks
from precise_lrt._numerics.kernel import GammaFactor

__version__ = "0.1.0"
