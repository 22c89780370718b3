"""The public API of the top-level package."""

from precise_lrt._errors import (
    DataError,
    DataWarning,
    FitError,
    LRTError,
    MissingExtraError,
    NotADistributionWarning,
    ParameterError,
    PrecisionError,
    RoundingWarning,
    WorkerError,
)
from precise_lrt._inference.designs.effect import Effect
from precise_lrt._inference.designs.manova import manova
from precise_lrt._inference.designs.result import ManovaResult
from precise_lrt._inference.designs.univariate import UnivariateTest
from precise_lrt._inference.hypotheses.beta_product import beta_product
from precise_lrt._inference.hypotheses.block_exchangeability import (
    block_exchangeability,
    block_exchangeability_test,
)
from precise_lrt._inference.hypotheses.block_matrix_sphericity import (
    block_matrix_sphericity,
    block_matrix_sphericity_test,
)
from precise_lrt._inference.hypotheses.block_sphericity import (
    block_sphericity,
    block_sphericity_test,
)
from precise_lrt._inference.hypotheses.circular_symmetry import (
    circular_symmetry,
    circular_symmetry_test,
)
from precise_lrt._inference.hypotheses.compound_symmetry import (
    compound_symmetry,
    compound_symmetry_test,
)
from precise_lrt._inference.hypotheses.covariance_pattern import (
    covariance_pattern,
    covariance_pattern_test,
)
from precise_lrt._inference.hypotheses.equal_covariances import (
    equal_covariances,
    equal_covariances_test,
)
from precise_lrt._inference.hypotheses.equal_means import equal_means, equal_means_test
from precise_lrt._inference.hypotheses.equal_populations import (
    equal_populations,
    equal_populations_test,
)
from precise_lrt._inference.hypotheses.independence import independence, independence_test
from precise_lrt._inference.hypotheses.multisample_sphericity import (
    multisample_sphericity,
    multisample_sphericity_test,
)
from precise_lrt._inference.hypotheses.path_model import path_model, path_model_test
from precise_lrt._inference.hypotheses.propriety import propriety, propriety_test
from precise_lrt._inference.hypotheses.specified_covariance import (
    specified_covariance,
    specified_covariance_test,
)
from precise_lrt._inference.hypotheses.sphericity import sphericity, sphericity_test
from precise_lrt._inference.hypotheses.wilks import hotelling_test, null_mean_test, wilks_test
from precise_lrt._inference.input.options import DataFile
from precise_lrt._inference.samples.dimensions import Dimension
from precise_lrt._inference.samples.result import LRTResult
from precise_lrt._inference.samples.root_tests import HotellingResult, RootTest, WilksResult
from precise_lrt._inference.structures.parts import Part
from precise_lrt._inference.structures.pattern_functions import pattern_parts, symmetry_pattern
from precise_lrt._math.approximations.beta_mixture import beta_mixture
from precise_lrt._math.approximations.box import bartlett, box, chi_square
from precise_lrt._math.approximations.free_shapes import (
    MixtureSolution,
    gamma_mixture,
    gnig_mixture,
    mixture_solutions,
)
from precise_lrt._math.approximations.methods import distribution
from precise_lrt._math.approximations.near_exact import near_exact
from precise_lrt._math.approximations.pearson import pearson
from precise_lrt._math.approximations.rao import rao_f
from precise_lrt._math.distances.cdf_error import CdfError, max_cdf_error
from precise_lrt._math.distances.distance import delta, delta1
from precise_lrt._math.distributions.base import Distribution
from precise_lrt._math.distributions.gnig import GammaSum, gig, gnig
from precise_lrt._math.exact import exact
from precise_lrt._math.laws.law import Law
from precise_lrt._math.laws.root_law import RootLaw
from precise_lrt._math.laws.split import LogBeta, Split
from precise_lrt._math.laws.wilks import wilks
from precise_lrt._math.numerics.kernel import GammaFactor
from precise_lrt._math.proofs.enclosure import Enclosure
from precise_lrt._math.proofs.proof import Proof, proved
from precise_lrt._math.proofs.proved_delta import proved_delta
from precise_lrt._math.roots.laws import hotelling_lawley, pillai, roy
from precise_lrt._tools.power.manova_plan import manova_power, manova_sample_size
from precise_lrt._tools.power.power import non_null, statistical_power
from precise_lrt._tools.power.search import sample_size
from precise_lrt._tools.published.cells import Cell
from precise_lrt._tools.published.reproduce import CellResult, reproduce
from precise_lrt._tools.reports.critical_values import critical_value_table
from precise_lrt._tools.reports.plot import plot
from precise_lrt._tools.reports.table import CriticalValue, CriticalValueTable
from precise_lrt._tools.validate.cases import Case, cases_for
from precise_lrt._tools.validate.grading import Grade
from precise_lrt._tools.validate.report import Report, assert_accurate, validate, validate_file
from precise_lrt._tools.validate.vectors import vectors

__all__ = [
    "Case",
    "CdfError",
    "Cell",
    "CellResult",
    "CriticalValue",
    "CriticalValueTable",
    "DataError",
    "DataFile",
    "DataWarning",
    "Dimension",
    "Distribution",
    "Effect",
    "Enclosure",
    "FitError",
    "GammaFactor",
    "GammaSum",
    "Grade",
    "HotellingResult",
    "LRTError",
    "LRTResult",
    "Law",
    "LogBeta",
    "ManovaResult",
    "MissingExtraError",
    "MixtureSolution",
    "NotADistributionWarning",
    "ParameterError",
    "Part",
    "PrecisionError",
    "Proof",
    "Report",
    "RootLaw",
    "RootTest",
    "RoundingWarning",
    "Split",
    "UnivariateTest",
    "WilksResult",
    "WorkerError",
    "assert_accurate",
    "bartlett",
    "beta_mixture",
    "beta_product",
    "block_exchangeability",
    "block_exchangeability_test",
    "block_matrix_sphericity",
    "block_matrix_sphericity_test",
    "block_sphericity",
    "block_sphericity_test",
    "box",
    "cases_for",
    "chi_square",
    "circular_symmetry",
    "circular_symmetry_test",
    "compound_symmetry",
    "compound_symmetry_test",
    "covariance_pattern",
    "covariance_pattern_test",
    "critical_value_table",
    "delta",
    "delta1",
    "distribution",
    "equal_covariances",
    "equal_covariances_test",
    "equal_means",
    "equal_means_test",
    "equal_populations",
    "equal_populations_test",
    "exact",
    "gamma_mixture",
    "gig",
    "gnig",
    "gnig_mixture",
    "hotelling_lawley",
    "hotelling_test",
    "independence",
    "independence_test",
    "manova",
    "manova_power",
    "manova_sample_size",
    "max_cdf_error",
    "mixture_solutions",
    "multisample_sphericity",
    "multisample_sphericity_test",
    "near_exact",
    "non_null",
    "null_mean_test",
    "path_model",
    "path_model_test",
    "pattern_parts",
    "pearson",
    "pillai",
    "plot",
    "propriety",
    "propriety_test",
    "proved",
    "proved_delta",
    "rao_f",
    "reproduce",
    "roy",
    "sample_size",
    "specified_covariance",
    "specified_covariance_test",
    "sphericity",
    "sphericity_test",
    "statistical_power",
    "symmetry_pattern",
    "validate",
    "validate_file",
    "vectors",
    "wilks",
    "wilks_test",
]
