"""The public API of the top-level package: every name that is imported here."""

from precise_lrt._errors import DataError as DataError
from precise_lrt._errors import DataWarning as DataWarning
from precise_lrt._errors import FitError as FitError
from precise_lrt._errors import LRTError as LRTError
from precise_lrt._errors import MissingExtraError as MissingExtraError
from precise_lrt._errors import NotADistributionWarning as NotADistributionWarning
from precise_lrt._errors import ParameterError as ParameterError
from precise_lrt._errors import PrecisionError as PrecisionError
from precise_lrt._errors import RoundingWarning as RoundingWarning
from precise_lrt._errors import WorkerError as WorkerError
from precise_lrt._inference.designs.effect import Effect as Effect
from precise_lrt._inference.designs.manova import manova as manova
from precise_lrt._inference.designs.result import ManovaResult as ManovaResult
from precise_lrt._inference.designs.univariate import UnivariateTest as UnivariateTest
from precise_lrt._inference.hypotheses.beta_product import beta_product as beta_product
from precise_lrt._inference.hypotheses.block_exchangeability import (
    block_exchangeability as block_exchangeability,
)
from precise_lrt._inference.hypotheses.block_exchangeability import (
    block_exchangeability_test as block_exchangeability_test,
)
from precise_lrt._inference.hypotheses.block_matrix_sphericity import (
    block_matrix_sphericity as block_matrix_sphericity,
)
from precise_lrt._inference.hypotheses.block_matrix_sphericity import (
    block_matrix_sphericity_test as block_matrix_sphericity_test,
)
from precise_lrt._inference.hypotheses.block_sphericity import block_sphericity as block_sphericity
from precise_lrt._inference.hypotheses.block_sphericity import (
    block_sphericity_test as block_sphericity_test,
)
from precise_lrt._inference.hypotheses.circular_symmetry import (
    circular_symmetry as circular_symmetry,
)
from precise_lrt._inference.hypotheses.circular_symmetry import (
    circular_symmetry_test as circular_symmetry_test,
)
from precise_lrt._inference.hypotheses.compound_symmetry import (
    compound_symmetry as compound_symmetry,
)
from precise_lrt._inference.hypotheses.compound_symmetry import (
    compound_symmetry_test as compound_symmetry_test,
)
from precise_lrt._inference.hypotheses.covariance_pattern import (
    covariance_pattern as covariance_pattern,
)
from precise_lrt._inference.hypotheses.covariance_pattern import (
    covariance_pattern_test as covariance_pattern_test,
)
from precise_lrt._inference.hypotheses.equal_covariances import (
    equal_covariances as equal_covariances,
)
from precise_lrt._inference.hypotheses.equal_covariances import (
    equal_covariances_test as equal_covariances_test,
)
from precise_lrt._inference.hypotheses.equal_means import equal_means as equal_means
from precise_lrt._inference.hypotheses.equal_means import equal_means_test as equal_means_test
from precise_lrt._inference.hypotheses.equal_populations import (
    equal_populations as equal_populations,
)
from precise_lrt._inference.hypotheses.equal_populations import (
    equal_populations_test as equal_populations_test,
)
from precise_lrt._inference.hypotheses.independence import independence as independence
from precise_lrt._inference.hypotheses.independence import independence_test as independence_test
from precise_lrt._inference.hypotheses.multisample_sphericity import (
    multisample_sphericity as multisample_sphericity,
)
from precise_lrt._inference.hypotheses.multisample_sphericity import (
    multisample_sphericity_test as multisample_sphericity_test,
)
from precise_lrt._inference.hypotheses.path_model import path_model as path_model
from precise_lrt._inference.hypotheses.path_model import path_model_test as path_model_test
from precise_lrt._inference.hypotheses.propriety import propriety as propriety
from precise_lrt._inference.hypotheses.propriety import propriety_test as propriety_test
from precise_lrt._inference.hypotheses.specified_covariance import (
    specified_covariance as specified_covariance,
)
from precise_lrt._inference.hypotheses.specified_covariance import (
    specified_covariance_test as specified_covariance_test,
)
from precise_lrt._inference.hypotheses.sphericity import sphericity as sphericity
from precise_lrt._inference.hypotheses.sphericity import sphericity_test as sphericity_test
from precise_lrt._inference.hypotheses.wilks import hotelling_test as hotelling_test
from precise_lrt._inference.hypotheses.wilks import null_mean_test as null_mean_test
from precise_lrt._inference.hypotheses.wilks import wilks as wilks
from precise_lrt._inference.hypotheses.wilks import wilks_test as wilks_test
from precise_lrt._inference.input.options import DataFile as DataFile
from precise_lrt._inference.results.dimensions import Dimension as Dimension
from precise_lrt._inference.results.interval import ConfidenceInterval as ConfidenceInterval
from precise_lrt._inference.results.result import LRTResult as LRTResult
from precise_lrt._inference.results.root_tests import HotellingResult as HotellingResult
from precise_lrt._inference.results.root_tests import RootTest as RootTest
from precise_lrt._inference.results.root_tests import WilksResult as WilksResult
from precise_lrt._inference.structures.parts import Part as Part
from precise_lrt._inference.structures.pattern_functions import pattern_parts as pattern_parts
from precise_lrt._inference.structures.pattern_functions import symmetry_pattern as symmetry_pattern
from precise_lrt._math.approximations.beta_mixture import beta_mixture as beta_mixture
from precise_lrt._math.approximations.box import bartlett as bartlett
from precise_lrt._math.approximations.box import box as box
from precise_lrt._math.approximations.box import chi_square as chi_square
from precise_lrt._math.approximations.free_shapes import MixtureSolution as MixtureSolution
from precise_lrt._math.approximations.free_shapes import gamma_mixture as gamma_mixture
from precise_lrt._math.approximations.free_shapes import gnig_mixture as gnig_mixture
from precise_lrt._math.approximations.free_shapes import mixture_solutions as mixture_solutions
from precise_lrt._math.approximations.methods import distribution as distribution
from precise_lrt._math.approximations.near_exact import near_exact as near_exact
from precise_lrt._math.approximations.pearson import pearson as pearson
from precise_lrt._math.approximations.rao import rao_f as rao_f
from precise_lrt._math.distances.cdf_error import CdfError as CdfError
from precise_lrt._math.distances.cdf_error import max_cdf_error as max_cdf_error
from precise_lrt._math.distances.distance import delta as delta
from precise_lrt._math.distances.distance import delta1 as delta1
from precise_lrt._math.distributions.base import Distribution as Distribution
from precise_lrt._math.distributions.gnig import GammaSum as GammaSum
from precise_lrt._math.distributions.gnig import gig as gig
from precise_lrt._math.distributions.gnig import gnig as gnig
from precise_lrt._math.exact import exact as exact
from precise_lrt._math.laws.law import Law as Law
from precise_lrt._math.laws.root_law import RootLaw as RootLaw
from precise_lrt._math.laws.split import LogBeta as LogBeta
from precise_lrt._math.laws.split import Split as Split
from precise_lrt._math.numerics.kernel import GammaFactor as GammaFactor
from precise_lrt._math.proofs.enclosure import Enclosure as Enclosure
from precise_lrt._math.proofs.proof import Proof as Proof
from precise_lrt._math.proofs.proof import proved as proved
from precise_lrt._math.proofs.proved_delta import proved_delta as proved_delta
from precise_lrt._math.roots.laws import hotelling_lawley as hotelling_lawley
from precise_lrt._math.roots.laws import pillai as pillai
from precise_lrt._math.roots.laws import roy as roy
from precise_lrt._tools.power.manova_plan import manova_power as manova_power
from precise_lrt._tools.power.manova_plan import manova_sample_size as manova_sample_size
from precise_lrt._tools.power.power import non_null as non_null
from precise_lrt._tools.power.power import statistical_power as statistical_power
from precise_lrt._tools.power.search import SampleSize as SampleSize
from precise_lrt._tools.power.search import power_curve as power_curve
from precise_lrt._tools.power.search import sample_size as sample_size
from precise_lrt._tools.power.simulation import SimulatedPower as SimulatedPower
from precise_lrt._tools.power.simulation import simulated_power as simulated_power
from precise_lrt._tools.published.cells import Cell as Cell
from precise_lrt._tools.published.reproduce import CellResult as CellResult
from precise_lrt._tools.published.reproduce import reproduce as reproduce
from precise_lrt._tools.reports.critical_values import critical_value_table as critical_value_table
from precise_lrt._tools.reports.deltas import DeltaTable as DeltaTable
from precise_lrt._tools.reports.deltas import DeltaValue as DeltaValue
from precise_lrt._tools.reports.deltas import delta_table as delta_table
from precise_lrt._tools.reports.plot import plot as plot
from precise_lrt._tools.reports.table import CriticalValue as CriticalValue
from precise_lrt._tools.reports.table import CriticalValueTable as CriticalValueTable
from precise_lrt._tools.validate.cases import Case as Case
from precise_lrt._tools.validate.cases import cases_for as cases_for
from precise_lrt._tools.validate.grading import Grade as Grade
from precise_lrt._tools.validate.report import Report as Report
from precise_lrt._tools.validate.report import assert_accurate as assert_accurate
from precise_lrt._tools.validate.report import validate as validate
from precise_lrt._tools.validate.report import validate_file as validate_file
from precise_lrt._tools.validate.vectors import vectors as vectors
