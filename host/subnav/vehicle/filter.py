"""The `[filter]` table: how far the EKF and the UKF trust the sensors and the hull model."""

from enum import StrEnum

from subnav.vehicle.section import PerAxis, Positive, Section


class ProcessNoise(StrEnum):
    STATES = "states"
    THRUST = "thrust"


def _axes(linear: float, angular: float) -> PerAxis:
    return (linear, linear, linear, angular, angular, angular)


class Filter(Section):
    """Noise for the EKF and the UKF, as standard deviations. Lists go x, y, z, roll, pitch, yaw."""

    accelerometer_noise: Positive = 0.049
    """Noise of one accelerometer sample, m/s²."""
    gyro_noise: Positive = 0.00873
    """Noise of one gyro sample, rad/s."""
    pose_noise: tuple[Positive, Positive, Positive, Positive, Positive, Positive] = _axes(
        0.01, 0.003
    )
    """Noise of one pose measurement, m and rad."""
    initial_pose: PerAxis = _axes(0.01, 0.01)
    """Doubt about the starting pose, m and rad."""
    initial_velocity: PerAxis = _axes(0.01, 0.01)
    """Doubt that the vehicle starts at rest, m/s and rad/s."""
    initial_disturbance: PerAxis = _axes(5.0, 0.5)
    """Size of the disturbance at the start, N and N m."""
    initial_disturbance_rate: PerAxis = _axes(5.0, 0.5)
    """Size of its rate at the start, N/s and N m/s."""
    initial_disturbance_acceleration: PerAxis = _axes(5.0, 0.5)
    """Size of its acceleration at the start, N/s² and N m/s²."""
    process_noise: ProcessNoise = ProcessNoise.STATES
    """Where noise enters: on all "states", or as wrench_noise through the "thrust" alone."""
    pose_drift: PerAxis = _axes(1e-4, 1e-5)
    """Random walk of the pose beyond what the velocity explains, m/√s and rad/√s."""
    wrench_noise: PerAxis = _axes(0.1, 0.01)
    """White force and moment that the hull model leaves out, N √s and N m √s."""
    zero_order_drift: PerAxis = _axes(10.0, 1.0)
    """Random walk of a zero-order disturbance, N/√s and N m/√s."""
    disturbance_drift: PerAxis = _axes(0.1, 0.01)
    """Random walk of a second-order disturbance, N/√s and N m/√s."""
    disturbance_rate_drift: PerAxis = _axes(0.1, 0.01)
    """Random walk of its rate, N/s/√s and N m/s/√s."""
    disturbance_acceleration_drift: PerAxis = _axes(10.0, 1.0)
    """Random walk of its acceleration, N/s²/√s and N m/s²/√s."""
    gate: Positive = 10.0
    """A measurement whose innovations exceed this many sigmas, as an RMS, is rejected."""
    recovery_time: Positive = 0.15
    """After rejecting for this long, the filter believes the sensor instead of itself, s."""
