"""Seeded random unbalanced designs, by `manova` and by R's car::Anova.

Needs Rscript with the packages car and jsonlite. Usage: python benchmarks/against_car.py [CASES]
With --keep FILE, R's results are written there, for tests that need no R.
"""

import itertools
import json
import math
import random
import subprocess
import sys
import tempfile
import warnings
from pathlib import Path

import precise_lrt as lrt

TOLERANCE = 1e-8
R_PROGRAM = """
suppressMessages(library(car))
options(contrasts = c("contr.sum", "contr.poly"), warn = -1)
wilks <- function(E, H, df, error.df) {
  w <- car:::Wilks(Re(eigen(qr.coef(qr(E), H), symmetric = FALSE)$values), df, error.df)
  list(p = nrow(E), df_error = error.df, df_hypothesis = df,
       statistic = w[1], f = w[2], f_df1 = w[3], f_df2 = w[4])
}
f_test <- function(h, df1, e, df2, f, p) list(
  f = f, df1 = df1, df2 = df2, pvalue = p, partial_eta_squared = h / (h + e))
univariate <- function(case, d, s, name) {
  if (!is.null(s)) {
    row <- do.call(f_test, as.list(unname(s$univariate.tests[name, ])))
    if (name %in% rownames(s$sphericity.tests)) row <- c(row, list(
      gg_pvalue = s$pval.adjustments[name, 2], hf_pvalue = s$pval.adjustments[name, 4]))
    return(row)
  }
  sapply(case$columns, simplify = FALSE, function(y) {
    u <- Anova(lm(as.formula(paste(y, "~", case$formula)), data = d), type = case$type)
    f_test(u[name, 1], u[name, 2], u["Residuals", 1], u["Residuals", 2], u[name, 3], u[name, 4])
  })
}
# Each measure gets its own copy of car's contrasts for the within term.
two_measures <- function(case, d, a, k) {
  Y <- as.matrix(d[c(case$columns, toupper(case$columns))]) %*% (diag(2) %x% a$P[[k]])
  b <- Anova(lm(as.formula(paste("Y ~", case$formula)), data = d), type = case$type)
  between <- setdiff(strsplit(a$terms[k], ":")[[1]], names(case$within))
  term <- if (length(between)) paste(between, collapse = ":") else "(Intercept)"
  if (ncol(Y) <= b$error.df && term %in% b$terms)
    wilks(b$SSPE, b$SSP[[term]], b$df[[term]], b$error.df)
}
one <- function(case) {
  d <- as.data.frame(case$data, stringsAsFactors = TRUE)
  Y <- as.matrix(d[case$columns])
  fit <- lm(as.formula(paste("Y ~", case$formula)), data = d)
  a <- if (length(case$within) == 0) Anova(fit, type = case$type) else Anova(
    fit, type = case$type,
    idata = expand.grid(lapply(rev(case$within), function(k) factor(seq_len(k)))),
    idesign = as.formula(paste("~", paste(names(case$within), collapse = "*"))))
  s <- if (a$repeated) summary(a, multivariate = FALSE)
  effects <- list()
  for (k in seq_along(a$terms)) {
    name <- a$terms[k]
    if (name == "(Intercept)") next
    E <- if (a$repeated) a$SSPE[[k]] else a$SSPE
    row <- wilks(E, a$SSP[[k]], a$df[[k]], a$error.df)
    row$univariate <- univariate(case, d, s, name)
    if (a$repeated) row$two_measures <- two_measures(case, d, a, k)
    if (name %in% rownames(s$sphericity.tests)) row <- c(row, list(
      mauchly = s$sphericity.tests[name, 1], gg_epsilon = s$pval.adjustments[name, "GG eps"],
      hf_epsilon = s$pval.adjustments[name, "HF eps"]))
    effects[[name]] <- row
  }
  effects
}
cases <- jsonlite::fromJSON(commandArgs(TRUE)[1], simplifyDataFrame = FALSE)
cat(jsonlite::toJSON(suppressMessages(lapply(cases, one)), auto_unbox = TRUE, digits = NA))
"""


def random_design(seed):
    """The arguments of `manova`, and the model's formula for R."""
    rng, rng_of_second = random.Random(seed), random.Random(-1 - seed)
    within = {name: rng.randint(2, 4) for name in ["u", "v"][: rng.choice([0, 1, 1, 2])]}
    levels = {name: rng.randint(2, 3) for name in "abc"[: rng.randint(not within, 3)]}
    covariates = ["x", "z"][: rng.choice([0, 0, 1, 2])]
    columns = [f"y{k}" for k in range(math.prod(within.values()) if within else rng.randint(2, 4))]
    cells = list(itertools.product(*map(range, levels.values())))
    rows = cells + rng.choices(cells, k=len(columns) + 6 + rng.randint(0, 20))
    data = {name: [f"{name}{row[k]}" for row in rows] for k, name in enumerate(levels)}
    own = [rng.gauss(0, 1) for _ in rows]
    for k, name in enumerate([*covariates, *columns]):
        shifts = (0.2 * (k % 3) * (1 + sum(row)) for row in rows)
        data[name] = [
            round(rng.gauss(a + b, 1 + k % 2), 3) for a, b in zip(own, shifts, strict=True)
        ]
    terms, formula = None, " + ".join(["*".join(levels) or "1", *covariates])
    if len(levels) > 1 and rng.random() < 0.25:
        terms = [
            *levels,
            *covariates,
            *(f"a:{name}" for name in ["b", *covariates[:1]] if len(levels) > 2),
        ]
        formula = " + ".join(terms)
    for name in columns:  # A second measure.
        data[name.upper()] = [round(rng_of_second.gauss(y / 2, 1), 3) for y in data[name]]
    arguments = {
        "data": data,
        "columns": columns,
        "between": list(levels),
        "covariates": covariates,
    }
    return arguments | {"within": within, "type": rng.choice([2, 3]), "terms": terms}, formula


def differences(test, figures):
    for key, figure in figures.items():
        if key in ("univariate", "two_measures"):
            continue
        if isinstance(figure, dict):
            yield from differences(test[key], figure)
        else:
            value = getattr(test, key)
            yield abs(float(getattr(value, "statistic", value)) / figure - 1)


def largest_difference(seed, expected):
    """The largest relative difference from R's figures. The effects must be the same."""
    arguments = random_design(seed)[0]
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", lrt.DataWarning)  # Small random cells can have one subject.
        result = lrt.manova(**arguments, dps=15)
        if arguments["within"]:
            both = [*arguments["columns"], *map(str.upper, arguments["columns"])]
            doubly = lrt.manova(**arguments | {"columns": both}, measures=2, dps=15)
    assert set(result) == set(expected), (seed, set(result) ^ set(expected))
    found = []
    for name, figures in expected.items():
        assert ("mauchly" in figures) == (result[name].mauchly is not None), (seed, name)
        found += differences(result[name], figures)
        found += differences(result.univariate[name], figures.get("univariate", {}))
        if "two_measures" in figures:
            found += differences(doubly[name], figures["two_measures"])
    return max(found)


def results_of_r(count):
    cases = [
        arguments | {"formula": formula} for arguments, formula in map(random_design, range(count))
    ]
    with tempfile.TemporaryDirectory() as folder:
        program, given = Path(folder, "car.R"), Path(folder, "cases.json")
        program.write_text(R_PROGRAM)
        given.write_text(json.dumps(cases))
        return json.loads(subprocess.check_output(["Rscript", program, given]))


def main(count="200", *keep):
    expected = results_of_r(int(count))
    if keep:
        Path(keep[1]).write_text("[\n" + ",\n".join(map(json.dumps, expected)) + "\n]\n")
    found = list(itertools.starmap(largest_difference, enumerate(expected)))
    effects = [effect for design in expected for effect in design.values()]
    print(
        f"{count} designs, {len(effects)} effects with their univariate tests, "
        f"{sum('two_measures' in effect for effect in effects)} of them with two measures too: the "
        f"largest relative difference is {max(found):.1e}, and "
        f"{sum(d > TOLERANCE for d in found)} designs exceed {TOLERANCE}"
    )
    return int(max(found) > TOLERANCE)


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
