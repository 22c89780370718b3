"""Random path models, written with all of lavaan's syntax, and data for them."""

import random
from itertools import combinations, count
from typing import NamedTuple

NAMES = ["a", "b.1", "c_2", "Dose", "e", "y10", "y2"]
#: A factor of three levels. lavaan is given its two indicators.
FACTOR = "site"
FREE = [
    *["{x}"] * 12,
    *("{label}*{x}", 'label("{label}")*{x}', '"{label}" * {x}', "NA*{x}", "{label}*\n  {x}"),
    *("start(1e+0)*{x}", "start( -.2 )*{x}", "0.5?{x}", "(-0.1)?{x}", "{label}*{x} + 0.1?{x}"),
]
ZERO = ["0*{x}", "0.0 * {x}", "(0)*{x}", "0e+0*{x}"]
#: Each changes the model in a way that has no exact law, or that is easy to misread.
RISKY = [
    *(
        "0.3*{x}",
        "same*{x}",
        'label("same")*{x}',
        'equal("same")*{x}',
        "lower(0.4)*{x}",
        "c(0)*{x}",
    ),
    *("{label}*0*{x}", "0*{label}*{x}", "0*{x} + {label}*{x}", ".p1.*{x}", "start(same)*{x}"),
]
RISKY_LINES = ["p0 == p1", "p0 > 1", "{y} ~ 0*1", "{y} ~ 0", "{y} ~~ 2*{y}", "f =~ {y} + a"]
PLUSES = [" + ", " + ", "+", " +\n  ", "\n  + "]
ENDS = ["\n", "\n", "; ", ";", "\n\n", " # so ~~ then; y2 ~ a\n", " ! a remark\n"]


class Case(NamedTuple):
    text: str
    wider: str
    for_lavaan: str
    wider_for_lavaan: str


def random_data(seed):
    """The columns for us, and for lavaan."""
    draws = random.Random(seed)
    size, columns = draws.randint(25, 90), {}
    levels = [k % 3 for k in range(size)]
    for name in NAMES:
        shared = [(draws.gauss(0, 0.25), own) for own in (levels, *columns.values())]
        values = (draws.gauss(0, 1) + sum(w * own[k] for w, own in shared) for k in range(size))
        columns[name] = [round(x, 3) for x in values]
    indicators = {f"{FACTOR}{j}": [int(k == j) for k in levels] for j in (1, 2)}
    return columns | {FACTOR: ["uvw"[k] for k in levels]}, columns | indicators


def random_case(seed):
    """Each link has a level: 2 if it is free in both models, 1 in the wider only, 0 in neither."""
    draws = random.Random(seed)
    names = draws.sample(NAMES, draws.randint(3, 7))
    first = draws.randint(1, min(3, len(names) - 1))
    causes = [FACTOR] * (draws.random() < 0.25)
    links = {}
    for j, effect in enumerate(names[first:], first):
        before = names[j - 1]
        if j > first and draws.random() < 0.45:  # An outcome with the causes of the last one.
            links |= {
                (effect, "~", x): k for (y, op, x), k in links.items() if (y, op) == (before, "~")
            }
            twins = [y for y, op, x in links if op == "~~" and x == before]
            links |= {(y, "~~", effect): draws.choice([2, 2, 2, 1]) for y in (before, *twins)}
            continue
        chosen = draws.sample(
            earlier := [*causes, *names[:j]], draws.randint(1, min(3, len(earlier)))
        )
        links |= {(effect, "~", x): draws.choice([2, 2, 2, 1, 0]) for x in chosen}
    for k, (a, b) in enumerate(combinations(names, 2)):
        if draws.random() < (0.25 if b in names[:first] else 0.04):
            links.setdefault((a, "~~", b), draws.choice([2, 2, 1, 0]))
        if k < len(names) and draws.random() < 0.08:
            links[draws.choice([(names[k], "~~", names[k]), (names[k], "~", "1")])] = 2
    texts = [_text(links, least, seed, name) for name in (False, True) for least in (2, 1)]
    return Case(*texts)


def _text(links, least, seed, for_lavaan):
    draws, labels, statements = random.Random(seed), count(), {}
    for (left, operator, right), level in links.items():
        forms = RISKY if draws.random() < 0.015 else FREE if level >= least else ZERO
        form = forms[int(draws.random() * len(forms))]
        if operator == "~~" and left == right:
            form = form.replace("-", "")  # A variance cannot start below 0.
        term = form.format(x=right, label=f"p{next(labels)}")
        if right == FACTOR:
            term = "0*" * (level < least) + right
            term = f"{term}1 + {term}2" if for_lavaan else term
        statements.setdefault((left, operator, draws.random() < 0.8), []).append(term)
    lines = [
        f"{left} {operator} " + "+" * (draws.random() < 0.03) + draws.choice(PLUSES).join(terms)
        for (left, operator, _), terms in statements.items()
    ]
    draws.shuffle(lines)
    # Outcomes with one right side share a line.
    for k in range(len(lines) - 1, 0, -1):
        left, _, right = lines[k].partition(" ")
        twin = next((j for j in range(k) if lines[j].partition(" ")[2] == right), None)
        if twin is not None and right.startswith("~ "):
            lines[twin] = f"{left}+{lines[twin]}"
            del lines[k]
    if draws.random() < 0.05:
        lines.append(draws.choice(RISKY_LINES).format(y=next(iter(links))[0]))
    if "p0*" in "".join(lines) and draws.random() < 0.7:
        lines.append("twice := 2 *\n p0")
    return "".join(line + draws.choice(ENDS) for line in lines)
