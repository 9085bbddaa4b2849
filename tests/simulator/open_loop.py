"""Runs the simulator with given commands, and decodes its records with the firmware's parsers."""

from dataclasses import dataclass

import numpy as np

from subnav.scenario import Scenario
from subnav.simulator import Simulator
from subnav_core import records
from subnav_core.records import Line, Type
from subnav_core.sensors import Parsers

QUIET_IMU = {"accel_noise": 0, "gyro_noise": 0, "field_noise": 0}


@dataclass
class Run:
    simulator: Simulator
    vehicle: object
    stream: bytes

    @property
    def truth(self):
        return records.table(self.stream, Type.TRUTH)

    def state_at(self, times_us):
        truth = self.truth
        return np.column_stack([np.interp(times_us, truth["time_us"], x) for x in truth["state"].T])

    def records(self, kind, record_id):
        return [r for r in records.walk(self.stream) if r.type == kind and r.id == record_id]

    def parsed(self, line: Line, kind):
        """The samples of one kind from a serial line, and the line's counters."""
        chunks = self.records(Type.BYTES, line)
        parsers = Parsers(self.vehicle.settings(), "double")
        samples = parsers.run(line, [r.payload for r in chunks], [r.time_us for r in chunks])
        return samples.of(kind), parsers.counters(line)

    def decoded(self, kind):
        """Times of measurement in µs, and values, of the SAMPLE records of one kind."""
        found = self.records(Type.SAMPLE, kind)
        times = [r.time_us - int.from_bytes(r.payload[4:8], "little") for r in found]
        return np.array(times), np.array([np.frombuffer(r.payload[8:]) for r in found])


def run(seconds, commands=None, *, seed=0, step_us=50_000, **changes):
    """`commands` is a list, or a function of time that gives one."""
    scenario = Scenario().overridden(changes)
    vehicle = scenario.load_vehicle()
    simulator = Simulator(scenario, vehicle, seed, step_us)
    parts = [simulator.advance()]
    for _ in range(round(seconds * 1e6 / step_us)):
        now = simulator.time_us / 1e6
        parts.append(simulator.advance(commands(now) if callable(commands) else commands))
    return Run(simulator, vehicle, b"".join(parts))
