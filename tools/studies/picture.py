"""Draws the README's picture, docs/dam-inspection.png."""

from pathlib import Path

from matplotlib.figure import Figure

from subnav.recording import Recording
from subnav.sim import Plan, records


def main() -> None:
    plan = Plan.of("dam-inspection")
    dive = Recording.from_stream(records(plan)).columns()
    figure = Figure(figsize=(9, 2.9), dpi=100, layout="constrained")
    track, error = figure.subplots(1, 2, width_ratios=(1, 1.3))

    track.plot(dive["true_east"], dive["true_north"], color="0.65", linewidth=3, label="truth")
    track.plot(dive["east"], dive["north"], color="C0", linewidth=1, label="estimate")
    track.set(xlabel="east, m", ylabel="north, m", aspect="equal")
    track.legend(frameon=False, loc="lower right")

    band = 3 * dive["sigma_east"]
    error.fill_between(dive["t"], -band, band, color="C0", alpha=0.2, linewidth=0, label="3 sigma")
    error.plot(dive["t"], dive["east"] - dive["true_east"], color="C0", label="error")
    outages = plan.scenario.sensors.dvl.outages if plan.scenario.sensors.dvl else ()
    for index, (start, end) in enumerate(outages):
        error.axvspan(start, end, color="C1", alpha=0.12, label=None if index else "no DVL")
    error.set(xlabel="time, s", ylabel="east, m", xlim=(0, dive["t"][-1]), ylim=(-2, 2))
    error.legend(frameon=False, ncols=3, loc="upper right")
    figure.savefig(Path(__file__).parents[2] / "docs" / "dam-inspection.png")


if __name__ == "__main__":
    main()
