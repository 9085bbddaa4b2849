"""The `[navigator]` table: where the sensors are, and how far each is trusted."""

from typing import Annotated

from pydantic import Field

from subnav.vehicle.section import Section

_Offset = Annotated[float, Field(ge=-100, le=100)]
_Offsets = tuple[_Offset, _Offset, _Offset]
_Angle = Annotated[float, Field(ge=-6.3, le=6.3)]
_Scale = Annotated[float, Field(ge=0.1, le=10)]
_Noise = Annotated[float, Field(ge=1e-6, le=100)]
_Spread = Annotated[float, Field(ge=0, le=100)]
_Gate = Annotated[float, Field(ge=1, le=100)]


class Imu(Section):
    """The gyro and accelerometer. The defaults suit a MEMS unit on a vibrating frame."""

    position: _Offsets = (0, 0, 0)
    """From the centre of gravity, forward, right and down, m."""
    gyro_noise: _Noise = 0.001
    """Noise density, rad/s/√Hz."""
    gyro_bias: _Spread = 0.01
    """Standard deviation of the bias at the start, rad/s."""
    gyro_drift: _Spread = 1e-5
    """Random walk of the bias, rad/s/√s."""
    accel_noise: _Noise = 0.01
    """Noise density, m/s²/√Hz."""
    accel_bias: _Spread = 0.1
    """Standard deviation of the bias at the start, m/s²."""
    accel_drift: _Spread = 1e-4
    """Random walk of the bias, m/s²/√s."""


class Depth(Section):
    """The pressure sensor."""

    position: _Offsets = (0, 0, 0)
    """From the centre of gravity, forward, right and down, m."""
    noise: _Noise = 0.03
    """Standard deviation of one reading, m."""
    gate: _Gate = 5
    """Readings further than this from the prediction are rejected, standard deviations."""


class Dvl(Section):
    """The Doppler velocity log."""

    position: _Offsets = (0, 0, 0)
    """From the centre of gravity, forward, right and down, m."""
    noise: _Noise = 0.02
    """Standard deviation of one reading, unless the sensor reports a larger one, m/s."""
    gate: _Gate = 5
    """Readings further than this from the prediction are rejected, standard deviations."""


class Fix(Section):
    """Acoustic or satellite position fixes."""

    position: _Offsets = (0, 0, 0)
    """Of the transponder or antenna from the centre of gravity, forward, right and down, m."""
    noise: _Noise = 1
    """Standard deviation of a fix that comes without one, m."""
    correlation_time: _Spread = 0
    """How long a fix's error lasts; 0 if each is independent of the last, s."""
    gate: _Gate = 4
    """Fixes further than this from the prediction are rejected, standard deviations."""


class Magnetometer(Section):
    """The compass. The field is (reading - offset) × scale, and corrects heading only."""

    enabled: bool = True
    """Turn this off near steel, or if the sensor is not calibrated."""
    offset: _Offsets = (0, 0, 0)
    """Hard-iron offset in body axes, gauss."""
    scale: tuple[_Scale, _Scale, _Scale] = (1, 1, 1)
    """Soft-iron scale on each body axis, no unit."""
    declination: _Angle = 0
    """Of magnetic north, east of true north, rad."""
    noise: _Noise = 0.01
    """Standard deviation of one reading on each axis, gauss."""
    gate: _Gate = 5
    """Readings further than this from the prediction are rejected, standard deviations."""


class Heading(Section):
    """A heading from an outside unit, alone or as the yaw of an attitude."""

    offset: _Angle = 0
    """Added to a heading that comes alone, for its mounting and declination, rad."""
    noise: _Noise = 0.02
    """Standard deviation of one reading, rad."""
    gate: _Gate = 5
    """Readings further than this from the prediction are rejected, standard deviations."""


class Attitude(Section):
    """Roll, pitch and yaw from an outside unit."""

    mounting: tuple[_Angle, _Angle, _Angle] = (0, 0, 0)
    """Roll, pitch and yaw of the unit on the vehicle, rad."""
    noise: _Noise = 0.02
    """Standard deviation of one reading of roll or pitch, rad."""
    gate: _Gate = 5
    """Readings further than this from the prediction are rejected, standard deviations."""


class Model(Section):
    """The hull model as an aid: it turns thrust into velocity through the water."""

    enabled: bool = True
    """Use the model whenever the vehicle has a hull and its thruster commands are known."""
    noise: _Noise = 3
    """Density of the white part of the force that the model misses, N/√Hz."""
    force: _Spread = 1
    """Standard deviation of the rest of that force on a vehicle at rest: tether, waves, N."""
    thrust_error: _Spread = 0.07
    """What thrust adds to that force, as a fraction of the thrust."""
    turbulence: _Spread = 0.05
    """What eddies and the thrusters' own wash add to it, as a speed of the water, m/s."""
    force_time: _Noise = 2
    """How long that force lasts, s."""
    drag: _Spread = 0.2
    """Standard deviation of each axis's drag at the start, as a fraction of it."""
    buoyancy: _Spread = 2
    """Standard deviation of the hull's buoyancy at the start, N."""
    buoyancy_drift: _Spread = 0.01
    """Random walk of the buoyancy, N/√s."""
    current: _Spread = 0.2
    """Standard deviation of the water current at the start, m/s."""
    current_drift: _Spread = 0.001
    """Random walk of the current, m/s/√s."""


class Navigator(Section):
    """The filter for real dives."""

    imu: Imu = Field(default_factory=Imu)
    depth: Depth = Field(default_factory=Depth)
    dvl: Dvl = Field(default_factory=Dvl)
    fix: Fix = Field(default_factory=Fix)
    magnetometer: Magnetometer = Field(default_factory=Magnetometer)
    heading: Heading = Field(default_factory=Heading)
    attitude: Attitude = Field(default_factory=Attitude)
    model: Model = Field(default_factory=Model)
