"""The slopes of the shipped sweeps. Run this file to bring docs/rates.md up to date with them."""

import math
import re
from pathlib import Path

import biso_viz as bv
from benchmarks.runs import Report, at_most
from biso_viz.experiments.sweeps.curves import curves, interval
from biso_viz.experiments.sweeps.shipped import SHIPPED
from biso_viz.experiments.sweeps.verdicts import verdicts

DOC = Path(__file__).parents[1] / "docs" / "rates.md"
SECTION = re.compile(r"(?<=<!-- slopes -->\n).*(?=<!-- end of slopes -->)", re.DOTALL)
TARGET = 0.25


def tables() -> str:
    lines = []
    for name, entry in SHIPPED.items():
        plan, measured = entry.sweep, curves(bv.shipped_sweep(name))
        lines += [
            f"### {entry.title} (`{name}`)",
            "",
            f"{plan.over} from {plan.values[0]:g} to {plan.values[-1]:g}; {plan.label}",
            "",
            f"| method | slope | 95% interval | theory | loss at {plan.values[-1]:g} |",
            "|---|---|---|---|---|",
        ]
        for curve in measured:
            low, high = interval(curve.resampled_slopes)
            theory = "none" if math.isnan(curve.theory_slope) else f"{curve.theory_slope:z.2f}"
            lines.append(
                f"| {curve.contender} | {curve.slope:z.2f} | {low:z.2f} to {high:z.2f} | {theory} "
                f"| {float(f'{curve.loss[-1]:.3g}'):,g} |"
            )
        if sentences := verdicts(measured):
            lines += ["", *sentences]
        lines.append("")
    return "\n".join(lines) + "\n"


def report() -> Report:
    slopes = bv.slopes(bv.shipped_sweep("questions")).set_index("method").slope
    tree, row_sums = slopes["memory"], slopes["row-sums"]
    text = f"""## The rate in d

As d goes from 2⁶ to 2¹⁴, the tree's worst-case loss grows like d to the power {tree:.2f}, and that
of row sums like d to the power {row_sums:.2f}. These slopes are fitted to the sweep `questions`,
which ships with the package. [rates.md](rates.md#measured-slopes) has the intervals and the method.

The tree's figure includes our order and refinement inside the leaves. A slope below 1/6 does not
beat the theory's bound: at small d the worst case is a single narrow cliff, whose cost does not
grow with d, and that flattens the fitted line.
"""
    return Report(text, [at_most("the tree's slope in d", tree, TARGET, "{:.2f}")])


if __name__ == "__main__":
    text = SECTION.sub(lambda _: tables(), DOC.read_text(encoding="utf-8"))
    DOC.write_text(text, encoding="utf-8")
    print(tables(), report(), sep="")
