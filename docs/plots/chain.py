"""The chain of frames, with what leads from each to the next."""

import matplotlib.pyplot as plt

frames = ["ICRS", "HistoricMean", "HistoricApparent", "HistoricHADec", "HistoricAltAz"]
steps = [
    "a catalogue's systematic errors, E-terms",
    "precession, nutation, annual aberration and parallax",
    "sidereal time, diurnal aberration and parallax, refraction",
    "latitude",
]
_, ax = plt.subplots(figsize=(7.5, 3.6))
box = {"boxstyle": "round,pad=0.4", "facecolor": "#e8f0f8", "edgecolor": "#1f4e79"}
arrow = {"arrowstyle": "<->", "color": "#1f4e79"}
for y, name in enumerate(frames):
    ax.text(0, y, name, ha="center", va="center", bbox=box)
for y, step in enumerate(steps):
    ax.annotate("", (0, y + 0.2), (0, y + 0.8), arrowprops=arrow)
    ax.text(0.15, y + 0.5, step, va="center", style="italic")
for y, name, step in (
    (1, "HistoricEcliptic", "obliquity"),
    (2, "HistoricApparentEcliptic", "true obliquity"),
):
    ax.text(2.05, y, name, va="center", bbox=box)
    ax.annotate("", (0.7, y), (1.95, y), arrowprops=arrow)
    ax.text(1.32, y - 0.08, step, ha="center", style="italic")
ax.set(xlim=(-0.9, 4.9), ylim=(4.4, -0.4))
ax.axis("off")
