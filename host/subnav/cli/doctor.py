"""`subnav doctor`."""

import json
from typing import Annotated, Any

from typer import Argument, Exit, Option

from subnav.cli import options
from subnav.cli.terminal import plain, say, show
from subnav_core.errors import InputError


def _list_ports(as_json: bool) -> None:
    from subnav.doctor.examine import list_ports

    ports = list_ports()
    lines = [f"{port['port']}  {port['device']}" for port in ports] or ["none found"]
    show({"ports": ports if as_json else lines}, as_json)
    if not as_json:
        say("Name a port to find out what is on it: subnav doctor PORT")


def _print_report(report: dict[str, Any]) -> None:
    verdicts = {
        check["name"]: f"{'ok   ' if check['passed'] else 'CHECK'}  {check['finding']}"
        for check in report["checks"]
    }
    show({key: report[key] for key in ("port", "protocol", "baud", "remark")} | verdicts, False)
    for table, values in report.get("keys", {}).items():
        lines = [f"{key} = {json.dumps(value)}" for key, value in values.items()]
        print(plain("\n".join(["", "# For the vehicle file", f"[{table}]", *lines])))


def command(
    port: Annotated[str | None, Argument(help="The port to examine. Default: list them.")] = None,
    baud: Annotated[
        int | None, Option("--baud", min=1, help="The port's speed. Default: try the usual ones.")
    ] = None,
    magnetometer: Annotated[
        bool, Option("--magnetometer", help="Guide a magnetometer calibration.")
    ] = False,
    vehicle: options.Vehicle = None,
    duration: options.Duration = None,
    as_json: options.Json = False,
) -> None:
    """List serial ports, or recognise and check the sensor on one."""
    if port is None:
        if magnetometer:
            raise InputError("name the IMU's port: subnav doctor PORT --magnetometer")
        _list_ports(as_json)
        return
    from subnav.doctor.examine import examine
    from subnav.vehicle import load_vehicle

    imu = load_vehicle(vehicle or "visor3").sensors.imu
    report: dict[str, Any] = examine(
        port, imu, baud=baud, duration=duration, magnetometer=magnetometer, say=say
    )
    if as_json:
        show(report, as_json)
    else:
        _print_report(report)
    if not all(check["passed"] for check in report["checks"]):
        raise Exit(1)
