"""Reading scenario files."""

import math

import pytest

from subnav.files.toml import shipped_names
from subnav.scenario import SHIPPED, load_scenario
from subnav.vehicle import load_vehicle
from subnav_core.errors import InputError


def written(folder, text):
    path = folder / "trial.toml"
    path.write_text(text)
    return path


@pytest.mark.parametrize("name", shipped_names(SHIPPED))
def test_each_shipped_scenario_loads_with_its_vehicle(name):
    scenario = load_scenario(name)
    assert scenario.name == name
    assert scenario.description
    assert scenario.load_vehicle().name == scenario.vehicle


def test_the_vehicle_is_found_beside_the_scenario_and_takes_its_tuning(tmp_path):
    (tmp_path / "mine.toml").write_text(load_vehicle("bluerov2").to_toml())
    path = written(tmp_path, 'vehicle = "mine.toml"\n[Tuning.Hull]\nMass = 12.5\n')
    scenario = load_scenario(path).overridden({"duration": 5})
    assert (scenario.load_vehicle().name, scenario.load_vehicle().hull.mass) == ("bluerov2", 12.5)
    assert scenario.load_vehicle("visor3").hull.mass == 12.5


def test_targets_come_in_time_order_and_keep_what_they_leave_out(tmp_path):
    path = written(tmp_path, "[[target]]\ntime = 9\nyaw = 1\n[[target]]\ntime = 2\nnorth = 3\n")
    first, second = load_scenario(path).target
    assert (first.values[0], second.values[3]) == (3, 1)
    assert all(map(math.isnan, first.values[1:]))


def test_the_link_is_lost_for_the_faults_duration(tmp_path):
    scenario = load_scenario(written(tmp_path, '[[fault]]\nkind="link-lost"\nstart=2\nduration=3'))
    assert [scenario.link_lost(t) for t in (1.9, 2, 4.9, 5)] == [False, True, True, False]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("duraton = 5", "line 1: duraton: unknown key; did you mean duration"),
        ("duration = -5", "line 1: duration: should be greater than 0"),
        ("format = 2", "upgrade subnav"),
        ("[waves]\nheight = nan\nperiod = 5", "line 2: waves.height"),
        ("[sensors.dvl]\noutages = [[9, 3]]", "line 2: .* must end after it starts"),
        ('[[fault]]\nkind = "frozen"', "needs the key sensor"),
        ('[[fault]]\nkind = "leak"\nvalue = 2', "value means nothing"),
        ('[[fault]]\nkind = "frozen"\nsensor = "dvl"', r"needs a \[sensors.dvl\] table"),
        ('[[fault]]\nkind = "frozen"\nsensor = "gyro"\naxis = 4', "axis is at most 3"),
        ('[[fault]]\nkind = "late"\nsensor = "imu"\nvalue = nan', "from 0 to 3600"),
        ("[tuning.hull]\nmas = 1", "tuning in scenario trial: hull.mas: .*did you mean mass"),
        ('vehicle = "visor"', "did you mean visor3"),
    ],
)
def test_a_wrong_file_gets_one_message_with_the_cause(tmp_path, text, message):
    with pytest.raises(InputError, match=message):
        load_scenario(written(tmp_path, text)).load_vehicle()
