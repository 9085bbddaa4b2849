"""What a simulated run needs wherever the firmware is: its plan, its pilot and its outputs."""

import dataclasses
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Protocol, Self

import numpy as np
import tomlkit
from numpy.typing import ArrayLike

from subnav.choices import Estimator
from subnav.configuration import Setup
from subnav.export import estimate_table
from subnav.log import LogWriter, Metadata
from subnav.recording import Decoder
from subnav.scenario import Scenario, load_scenario
from subnav.simulator import Simulator
from subnav.summary import Summary
from subnav.vehicle import Vehicle
from subnav_core._native import Number
from subnav_core.errors import InputError
from subnav_core.records import (
    DTYPES,
    HEADER,
    Command,
    Mode,
    Status,
    Type,
    pack_command,
    select,
)

_READY = Status.ATTITUDE | Status.DEPTH | Status.POSITION
_HEARTBEAT_US = 1_000_000
_ARM_RETRY_US = 5_000_000
_BATCH_BYTES = 1 << 20


class Plant(Protocol):
    time_us: int

    def advance(self, commands: Any = None) -> bytes: ...


@dataclass(frozen=True)
class Plan:
    """A scenario with every choice settled."""

    scenario: Scenario
    setup: Setup

    @classmethod
    def of(
        cls,
        scenario: Scenario | str | Path,
        vehicle: Vehicle | str | Path | None = None,
        estimator: str | None = None,
        disturbance: str | None = None,
        controller: str | None = None,
        duration: float | None = None,
    ) -> Self:
        """What is given replaces the scenario's own choice. `duration` is in seconds."""
        if not isinstance(scenario, Scenario):
            scenario = load_scenario(scenario)
        if duration is not None:
            scenario = scenario.overridden({"duration": duration})
        extra: dict[str, ArrayLike] = {}
        if scenario.uio:
            if estimator not in (None, Estimator.UIO):
                raise InputError(f"{scenario.name} is a linear plant: only the observer runs on it")
            estimator = Estimator.UIO
            extra = scenario.uio.settings() | {"autopilot.step_us": scenario.uio.step_us}
        setup = Setup.default(
            scenario.load_vehicle(vehicle),
            estimator or scenario.estimator,
            disturbance or scenario.disturbance,
            controller or scenario.controller,
            scenario.measurement,
        )
        names = ("estimator", "disturbance", "controller", "measurement")
        settled = scenario.model_copy(update={name: getattr(setup, name) for name in names})
        return cls(settled, dataclasses.replace(setup, start_pose=scenario.start, extra=extra))

    @property
    def steps(self) -> int:
        return max(1, round(self.scenario.duration * 1e6 / self.setup.step_us))

    def plant(self, seed: int) -> Plant:
        if self.scenario.uio:
            from subnav.uio.plant import LinearPlant

            return LinearPlant(self.scenario.uio, seed)
        return Simulator(self.scenario, self.setup.vehicle, seed, self.setup.step_us)

    def metadata(self, number: Number, seed: int, target: str) -> Metadata:
        scenario = tomlkit.dumps(self.scenario.model_dump(mode="json", exclude_none=True))
        return Metadata(number, self.setup.vehicle.to_toml(), scenario, seed, target)


class Pilot:
    """Arms when the estimate is ready, sends the scenario's targets, and keeps the link alive.

    It arms only once: after a failsafe, the run shows what the vehicle does by itself.
    """

    def __init__(self, scenario: Scenario) -> None:
        self._scenario = scenario
        self._targets = list(reversed(scenario.target))
        self._has_faults = bool(scenario.fault)
        self._heartbeat_due_us = 0
        self._arm_from_us = round(scenario.arm_time * 1e6)
        self._arm_anyway_us = self._arm_from_us + _ARM_RETRY_US
        self._has_armed = scenario.uio is not None  # a linear plant is not flown
        self._step: np.void | None = None

    @property
    def thruster_commands(self) -> Any:
        """What the last step asked for, or None before the first."""
        return None if self._step is None else self._step["command"]

    def watch(self, outputs: bytes) -> bool:
        """Take note of the autopilot's records. True if there was a step among them."""
        offset, last = 0, None
        while offset < len(outputs):
            record_type, _, length, _ = HEADER.unpack_from(outputs, offset)
            last = offset if record_type == Type.STEP else last
            offset += HEADER.size + length
        if last is not None:
            self._step = np.frombuffer(outputs, DTYPES[Type.STEP], 1, last)[0]
        return last is not None

    def commands(self, time_us: int) -> bytes:
        """What the pilot sends at this time."""
        if self._has_faults and self._scenario.link_lost(time_us / 1e6):
            return b""
        stream = b""
        if time_us >= self._heartbeat_due_us:
            self._heartbeat_due_us = time_us + _HEARTBEAT_US
            stream += pack_command(time_us, Command.HEARTBEAT)
        if not self._has_armed:
            self._has_armed = self._step is not None and bool(self._step["armed"])
            if not self._has_armed:
                return stream + self._arming(time_us)
        while self._targets and self._targets[-1].time * 1e6 <= time_us:
            stream += pack_command(time_us, Command.TARGET, self._targets.pop().values)
        return stream

    def _arming(self, time_us: int) -> bytes:
        is_ready = self._step is not None and int(self._step["flags"]) & _READY == _READY
        # Asking now and then without being ready puts the autopilot's reason in the log.
        if time_us < (self._arm_from_us if is_ready else self._arm_anyway_us):
            return b""
        self._arm_from_us = time_us + _HEARTBEAT_US
        self._arm_anyway_us = time_us + _ARM_RETRY_US
        mode = pack_command(time_us, Command.MODE, [Mode.POSITION_HOLD])
        return mode + pack_command(time_us, Command.ARM)


class Outputs:
    """Passes a run's records to its summary, its log and its estimate table."""

    def __init__(self, metadata: Metadata, is_observer: bool) -> None:
        self._summary = Summary(metadata)
        self._observed: list[bytes] | None = [] if is_observer else None
        self.sinks: list[Callable[[bytes], None]] = [self._summary.add]
        self._files: dict[str, str] = {}

    def add(self, stream: bytes) -> None:
        for sink in self.sinks:
            sink(stream)
        if self._observed is not None:
            from subnav.uio.comparison import RECORD_TYPES

            self._observed.append(select(stream, RECORD_TYPES))

    def summary(self) -> dict[str, Any]:
        result = self._summary.result()
        if self._observed is not None:
            from subnav.uio.comparison import summary

            result |= summary(b"".join(self._observed))
        return result | self._files

    @classmethod
    @contextmanager
    def open(
        cls, plan: Plan, metadata: Metadata, log: Path | None, out: Path | None, overwrite: bool
    ) -> Iterator[Self]:
        outputs = cls(metadata, plan.scenario.uio is not None)
        if log and out and log.resolve() == out.resolve():
            raise InputError(f"{log} cannot be both the log and the table")
        with ExitStack() as stack:
            if log:
                outputs.sinks.append(stack.enter_context(LogWriter(log, metadata, overwrite)).write)
                outputs._files["log"] = str(log)
            if out:
                outputs.sinks.append(stack.enter_context(_table(out, metadata)))
                outputs._files["table"] = str(out)
            yield outputs


@contextmanager
def _table(path: Path, metadata: Metadata) -> Iterator[Callable[[bytes], None]]:
    """Decoding is cheap only in bulk, so records are gathered first."""
    decoder, gathered = Decoder(), bytearray()
    with estimate_table(path, metadata) as add:

        def gather(stream: bytes) -> None:
            gathered.extend(stream)
            if len(gathered) > _BATCH_BYTES:
                add(decoder.feed(bytes(gathered)))
                gathered.clear()

        yield gather
        add(decoder.feed(bytes(gathered), is_last=True))


def lockstep(plan: Plan, seed: int, exchange: Callable[[bytes], bytes]) -> Iterator[bytes]:
    """Each step's records: the plant waits for the autopilot's answer before it moves on."""
    plant, pilot = plan.plant(seed), Pilot(plan.scenario)
    for _ in range(plan.steps + 1):
        inputs = plant.advance(pilot.thruster_commands)
        inputs += pilot.commands(plant.time_us)
        outputs = exchange(inputs)
        pilot.watch(outputs)
        yield inputs + outputs
