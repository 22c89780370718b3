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
from pathlib import Path

import precise_lrt as lrt

TOLERANCE = 1e-8
R_PROGRAM = """
suppressMessages(library(car))
options(contrasts = c("contr.sum", "contr.poly"), warn = -1)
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
    roots <- Re(eigen(qr.coef(qr(E), a$SSP[[k]]), symmetric = FALSE)$values)
    w <- car:::Wilks(roots, a$df[[k]], a$error.df)
    row <- list(p = nrow(E), df_error = a$error.df, df_hypothesis = a$df[[k]],
                statistic = w[1], f = w[2], f_df1 = w[3], f_df2 = w[4])
    if (name %in% rownames(s$sphericity.tests)) row <- c(row, list(
      mauchly = s$sphericity.tests[name, 1], gg_epsilon = s$pval.adjustments[name, "GG eps"],
      hf_epsilon = s$pval.adjustments[name, "HF eps"]))
    effects[[name]] <- row
  }
  effects
}
cases <- jsonlite::fromJSON(commandArgs(TRUE)[1], simplifyDataFrame = FALSE)
cat(jsonlite::toJSON(lapply(cases, one), auto_unbox = TRUE, digits = NA))
"""


def random_design(seed):
    """The arguments of `manova`, and the model's formula for R."""
    rng = random.Random(seed)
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
    arguments = {
        "data": data,
        "columns": columns,
        "between": list(levels),
        "covariates": covariates,
    }
    return arguments | {"within": within, "type": rng.choice([2, 3]), "terms": terms}, formula


def largest_difference(seed, expected):
    """The largest relative difference from R's figures. The effects must be the same."""
    result = lrt.manova(**random_design(seed)[0], dps=15)
    assert set(result) == set(expected), (seed, set(result) ^ set(expected))
    differences = []
    for name, figures in expected.items():
        assert ("mauchly" in figures) == (result[name].mauchly is not None), (seed, name)
        for key, figure in figures.items():
            value = getattr(result[name], key)
            differences.append(abs(float(getattr(value, "statistic", value)) / figure - 1))
    return max(differences)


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
    differences = list(itertools.starmap(largest_difference, enumerate(expected)))
    print(
        f"{count} designs, {sum(map(len, expected))} effects: the largest relative difference is "
        f"{max(differences):.1e}, and {sum(d > TOLERANCE for d in differences)} exceed {TOLERANCE}"
    )
    return int(max(differences) > TOLERANCE)


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
