"""`subnav decode`."""

from pathlib import Path
from typing import Annotated, Literal

from typer import Argument

from subnav.cli import options
from subnav.cli._capture_options import AccelRange, GyroRange, vehicle_with
from subnav.cli.terminal import progress, show
from subnav_core.errors import InputError


def command(
    protocol: Annotated[Literal["memsense", "ms-cip"], Argument(help="The IMU's protocol.")],
    file: Annotated[Path, Argument(help="The bytes that the IMU sent.")],
    out: options.Out = None,
    vehicle: options.Vehicle = None,
    accel_range: AccelRange = None,
    gyro_range: GyroRange = None,
    as_json: options.Json = False,
) -> None:
    """Turn raw IMU frames into a dive table."""
    from subnav.decode import decode

    imu = vehicle_with(
        vehicle, protocol=protocol, accelerometer_range_g=accel_range, gyro_range_dps=gyro_range
    ).sensors.imu
    if out is None:
        out = Path(f"{file.stem}.csv")
        if out.exists():
            raise InputError(f"{out} already exists: name the table with --out")
    with progress(f"Decoding {file.name}") as advance:
        summary = decode(file, out, imu, advance)
    show(summary, as_json)
