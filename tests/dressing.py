"""Random clean tables, and the same tables dressed in the forms in which people save them."""

import gzip
import math
import statistics
from dataclasses import dataclass, field

SHAPES = {
    "normal": lambda r, c: r.gauss(c.centre, c.scale),
    "skewed": lambda r, c: c.scale * math.exp(r.gauss(0, 1.5)),
    "heavy": lambda r, c: c.centre + c.scale * r.gauss(0, 1) / abs(r.gauss(0, 1)) ** 0.5,
    "likert": lambda r, c: r.choice([1, 2, 2, 3, 3, 3, 4, 4, 5]),
    "counts": lambda r, c: int(r.expovariate(1 / (2 + c.scale))),
    "scores": lambda r, c: round(r.gauss(100, 15)),
}


@dataclass
class Variable:
    shape: str
    centre: float
    scale: float
    style: str


@dataclass
class Clean:
    values: list[list[str]]
    groups: list[str] | None


def clean_table(random, fewest_rows=6):
    """Columns of one sort or of several, sometimes correlated, sorted, or in groups."""
    p = random.choice([2, 2, 3, 3, 4, 5, 8])
    n = max(p + 4, fewest_rows, random.choice([6, 8, 10, 12, 20, 30, 60]))
    shapes = [random.choice(list(SHAPES))] if random.random() < 0.7 else list(SHAPES)
    style = random.choice([".1f", ".2f", ".3f", ".6g", ".4e", "1", "2", "17"])
    variables = [
        Variable(
            random.choice(shapes), random.choice([0, 10, 170]), random.choice([1, 3, 20]), style
        )
        for _ in range(p)
    ]
    link, rows = random.choice([0, 0, 2]), []
    for _ in range(n):
        common = link * random.gauss(0, 1)
        rows.append([_cell(SHAPES[v.shape](random, v), common, v) for v in variables])
    if random.random() < 0.15:
        rows.sort(key=lambda row: float(row[0]))
    groups = sorted(["ctrl", "low"][k % 2] for k in range(n)) if random.random() < 0.5 else None
    return Clean(rows, groups)


def _cell(value, common, variable):
    if isinstance(value, int):
        return str(value)
    value += common * variable.scale
    style = variable.style
    return repr(round(value, int(style))) if style.isdigit() else format(value, style)


def plain_text(table, header):
    rows = [[f"v{k}" for k in range(len(table.values[0]))], *table.values]
    if table.groups:
        rows = [[label, *row] for label, row in zip(["G", *table.groups], rows, strict=True)]
    return "".join(",".join(row) + "\n" for row in rows[not header :])


STATISTICS = {
    "Mean": statistics.fmean,
    "Total": math.fsum,
    "SD": statistics.stdev,
    "Ortalama": statistics.fmean,
    "Variance": statistics.variance,
}
NUMBER_NAMES = [
    lambda p: [str(2019 + k) for k in range(p)],
    lambda p: [str(k) for k in range(p)],
    lambda p: [str(k + 1) for k in range(p)],
    lambda p: [str(100_000 * 10**k) for k in range(p)],
]


@dataclass
class Dressed:
    content: bytes = b""
    forms: list[str] = field(default_factory=list)
    #: What a user who knows the file would say about it.
    missing: list[str] = field(default_factory=list)
    layout: dict = field(default_factory=dict)
    has_gap: bool = False


def dress(table, random):
    result = Dressed()

    def takes(form, chance=0.2):
        result.forms += [form] * (chosen := random.random() < chance)
        return chosen

    p, n = len(table.values[0]), len(table.values)
    values = [list(row) for row in table.values]
    columns = [list(map(float, cells)) for cells in zip(*values, strict=True)]
    labels = {}
    if takes("counter"):
        start = random.choice([0, 1, 101])
        labels[random.choice(["ID", "tank", ""])] = [str(start + k) for k in range(n)]
    if takes("subjects", 0.3):
        labels["subject"] = [f"s{k}" for k in range(n)]
    if table.groups:
        other = random.choice(["None", "average", "total"]) if takes("odd group") else "low"
        labels["G"] = [other if group == "low" else group for group in table.groups]
    if takes("units in cells", 0.15):
        k, form = random.randrange(p), random.choice(["{}%", "${}", "{} €", "{} kg", "{}*"])
        for row in values:
            row[k] = form.format(row[k])
    elif takes("Fortran", 0.05):
        values = [[c.replace("e", "D") if "e" in c else c + "D+00" for c in row] for row in values]
    elif takes("stray i", 0.05):
        values[random.randrange(n)][random.randrange(p)] += "i"
    body = [[*(cells[i] for cells in labels.values()), *values[i]] for i in range(n)]
    if not {"ID", "tank", ""} & labels.keys() and takes("missing value"):
        code = random.choice(["", "NA", "#NULL!", ".a", ".", "-999", "?"])
        result.missing, result.has_gap = [code] * (code in ("-999", "?")), True
        gap = list(random.choice(body))
        gap[len(labels) + random.randrange(p)] = code
        if "subject" in labels:
            gap[0] = "s99"
        body.insert(random.randrange(n + 1), gap)

    names = (
        random.choice(NUMBER_NAMES)(p)
        if takes("numbers for names", 0.3)
        else [f"v{k}" for k in range(p)]
    )
    head, blank = [[*labels, *names]], [""] * len(labels)
    if takes("upper names"):
        head.insert(0, [*blank, *random.choice([["Week"] * p, ["Week", *[""] * (p - 1)]])])
    if takes("units row"):
        head.append([*blank, *(random.choice(["cm", "kg", "%", "m2", "1/s"]) for _ in range(p))])
    if not table.groups and takes("no header", 0.1):
        head = []
    foot = []
    if takes("summaries", 0.35):
        is_labelled = labels and random.random() < 0.6
        for name in random.sample(list(STATISTICS), random.choice([1, 1, 2, 3])):
            style = random.choice([".4f", ".10g"])
            cells = [format(STATISTICS[name](column), style) for column in columns]
            foot.append([*([name, *blank[1:]] if is_labelled else blank), *cells])
    if takes("notes column", 0.15) and head:
        head[-1 - ("units row" in result.forms)].append("notes")
        for row in body:
            row.append(random.choice(["", "", "ok", "average"]))
        if takes("open quote", 0.3):
            random.choice(body)[-1] = '"redo'
    elif (
        len(head) == 1 and next(iter(labels), "G") in ("", "subject") and takes("short header", 0.5)
    ):
        head[0].pop(0)
    elif len(head) == 1 and head[0][0] and takes("names as a comment", 0.1):
        head[0][0] = "# " + head[0][0]

    top = []
    if takes("title"):
        top.append([random.choice(["Results", "Trial 7 of 2024", "Table 1"])])
    if takes("settings"):
        top += [
            ["Instrument", "ABC"],
            *([f"Key{k}", str(k * 3.5)] for k in range(random.choice([1, 2, 25]))),
        ]
    if takes("comments"):
        top += [["# made by version 8.4"], ["# rows: 12"]]
    top += [[]] * bool(top and random.random() < 0.5)
    foot = [[]] * bool(foot and random.random() < 0.3) + foot
    if takes("footnote", 0.1):
        foot += [[], ["Source: our own trial in 2024"]]
    result.layout = {"skip": len(top), "header_rows": len(head), "skip_footer": len(foot)}

    is_full = all(cell and " " not in cell for row in (*head, *body, *foot[:-2]) for cell in row)
    delimiter = random.choice([",", ",", ";", "\t", *" " * (is_full and not foot)])
    rows = [*top, *head, *body, *foot]
    if delimiter != " " and "short header" not in result.forms and takes("padding"):
        width = max(map(len, rows))
        rows = [row + [""] * (width - len(row)) for row in rows]
    text = "".join(delimiter.join(row) + "\n" for row in rows)
    result.content = text.encode(random.choice(["utf-8", "utf-8-sig", "utf-16"]))
    if takes("compressed", 0.1):
        result.content = gzip.compress(result.content)
    return result
