"""`subnav sim`"""

from typing import Annotated

from typer import Option

from subnav.cli import options
from subnav.cli.terminal import progress, show
from subnav_core.errors import InputError


def command(
    scenario: options.Scenario,
    vehicle: options.Vehicle = None,
    estimator: options.EstimatorChoice = None,
    disturbance: options.DisturbanceChoice = None,
    controller: options.ControllerChoice = None,
    number: options.Number = None,
    seed: options.Seed = 0,
    runs: Annotated[
        int, Option(min=1, max=100_000, help="Repeat over this many seeds, on all cores.")
    ] = 1,
    duration: options.Duration = None,
    log: options.Log = None,
    out: options.Out = None,
    overwrite: options.Overwrite = False,
    json: options.Json = False,
) -> None:
    """Fly a scenario in one process, with no serial line."""
    from subnav.sim import Plan, repeat, simulate

    if runs > 1 and (log or out):
        raise InputError("--log and --out hold one run: leave out --runs, and pick it with --seed")
    plan = Plan.of(scenario, vehicle, estimator, disturbance, controller, duration)
    with progress(plan.scenario.name) as advance:
        if runs > 1:
            summary = repeat(plan, range(seed, seed + runs), number or "float", advance)
        else:
            summary = simulate(
                plan,
                number=number or "float",
                seed=seed,
                log=log,
                out=out,
                overwrite=overwrite,
                progress=advance,
            )
    show(summary if json else summary | {"each": None}, json)
