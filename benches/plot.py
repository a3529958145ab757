#!/usr/bin/env python3
"""matproof bench --json | benches/plot.py OUT.svg: the phases against n, beside the paper's.

Needs matplotlib.
"""
import json
import sys

import matplotlib.pyplot as plt

PHASES = {"matvec_s": "product", "keygen_s": "keygen", "prove_s": "prove", "verify_s": "verify"}

if len(sys.argv) != 2:
    sys.exit(__doc__)
rows = [row for row in json.load(sys.stdin) if row["scheme"] == "delegated"]
if not rows:
    sys.exit("no measurements of the delegated scheme")

plt.rcParams.update({"svg.fonttype": "none", "svg.hashsalt": "matproof"})
figure, panels = plt.subplots(1, 2, figsize=(9, 4), sharex=True, sharey=True, layout="constrained")
titles = [
    f"matproof: {rows[0]['backend']} back end, threads: {rows[0]['threads']}",
    "quoted from the paper: PBC, 3.4 GHz i7",
]
for panel, title, times in zip(panels, titles, [rows, [row["quoted_from_paper"] for row in rows]]):
    for key, label in PHASES.items():
        points = [(row["n"], seconds[key]) for row, seconds in zip(rows, times) if key in seconds]
        panel.loglog([n for n, _ in points], [s for _, s in points], "o-", label=label)
    panel.set(title=title, xlabel="n")
    panel.set_xticks([row["n"] for row in rows], [row["n"] for row in rows])
    panel.minorticks_off()
    panel.grid(alpha=0.3)
panels[0].set_ylabel("seconds")
panels[0].legend()
figure.savefig(sys.argv[1], metadata={"Date": None, "Creator": None} if sys.argv[1].endswith(".svg") else None)
