"""Options of the commands that read IMU captures, whose frames do not state their ranges."""

from typing import TYPE_CHECKING, Annotated

from typer import Option

if TYPE_CHECKING:
    from subnav.vehicle import Vehicle

AccelRange = Annotated[
    float | None,
    Option("--accel-range", metavar="G", help="The accelerometer's range. Default: the vehicle's."),
]
GyroRange = Annotated[
    float | None,
    Option("--gyro-range", metavar="DEG/S", help="The gyro's range. Default: the vehicle's."),
]


def vehicle_with(name: str | None, **imu: object) -> "Vehicle":
    """The named vehicle, with each key of its IMU that was given a value."""
    from subnav.vehicle import load_vehicle

    changes = {f"sensors.imu.{key}": value for key, value in imu.items() if value is not None}
    return load_vehicle(name or "visor3").overridden(changes)
