"""The works that docstrings cite."""

from textwrap import fill

#: Each paper's authors and title. The figures were read from text copies, some of preprints.
PAPERS = {
    "independence-sphericity": (
        "Coelho and Marques",
        "Near-exact distributions for the independence and sphericity likelihood ratio test "
        "statistics",
    ),
    "block-sphericity": (
        "Marques and Coelho",
        "The exact and near-exact distributions of the likelihood ratio statistic for the block "
        "sphericity test",
    ),
    "equal-covariances": (
        "Coelho and Marques",
        "Near-exact approximations for the likelihood ratio test statistic for testing equality "
        "of several variance-covariance matrices",
    ),
    "complex-normal": (
        "Coelho, Marques and Arnold",
        "A general approach to the exact and near-exact distributions of the main likelihood "
        "ratio test statistics used in the complex multivariate Normal setting",
    ),
    "block-compound-symmetry": (
        "Coelho and Marques",
        "Near-exact distributions for the block equicorrelation and equivariance likelihood "
        "ratio test statistic",
    ),
}


def _cited(authors: str, title: str) -> str:
    return f"References\n----------\n{fill(f'{authors}, *{title}*.', 96, break_on_hyphens=False)}"


OF_PAPERS = [_cited(*paper) for paper in PAPERS.values()]
SPHERICITY, BLOCK_SPHERICITY, EQUAL_COVARIANCES, COMPLEX, COMPOUND_SYMMETRY = OF_PAPERS
BARTLETT = _cited("Bartlett (1937)", "Properties of sufficiency and statistical tests")
BOX = _cited("Box (1949)", "A general distribution theory for a class of likelihood criteria")
GIL_PELAEZ = _cited("Gil-Pelaez (1951)", "Note on the inversion theorem")
GIG = _cited(
    "Coelho (1998)",
    "The Generalized Integer Gamma distribution: a basis for distributions in multivariate "
    "statistics",
)
GNIG = _cited("Coelho (2004)", "The Generalized Near-Integer Gamma distribution")
DAVIS = _cited(
    "Davis (1970)",
    "On the null distribution of the sum of the roots of a multivariate beta distribution",
)
CHIANI = _cited(
    "Chiani (2016)",
    "Distribution of the largest root of a matrix for Roy's test in multivariate analysis of "
    "variance",
)
JENSEN = _cited(
    "Jensen (1988)",
    "Covariance hypotheses which are linear in both the covariance and the inverse covariance",
)
