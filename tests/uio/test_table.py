import numpy as np
import pytest

from subnav.uio.table import run_table
from subnav_core.errors import InputError
from uio.linear_plants import HEAVE_AND_DEPTH, excited, submarine

MODEL = submarine(C=HEAVE_AND_DEPTH, poles=[-2, -3, -4, -5])


def estimates(folder, rows, model=MODEL, header="t,u1,u2,y1,y2"):
    table, out = folder / "in.csv", folder / "out.csv"
    np.savetxt(table, rows, delimiter=",", header=header, comments="")
    table.write_text(table.read_text().replace("nan", ""))
    summary = run_table(model, table, out, "double")
    assert out.read_text().startswith("t,x1,x2,x3,x4,w1\n")
    return np.loadtxt(out, delimiter=",", skiprows=1, ndmin=2), summary


def even_run(steps=300, start=(0, 0.1, 50, 0.1)):
    u, y, x, w = excited(MODEL, steps, start=start)
    return np.column_stack([np.arange(steps) * MODEL.step, u, y]), x, w


@pytest.mark.parametrize("epoch", [0, 1.7e9])
def test_it_starts_from_the_first_output_and_converges(tmp_path, epoch):
    rows, x, w = even_run()
    rows[:, 0] += epoch
    out, summary = estimates(tmp_path, rows)
    np.testing.assert_array_equal(out[:, 0], rows[:, 0])
    np.testing.assert_allclose(out[0, 1:], [0, 0, 50, 0, 0], atol=1e-9)
    np.testing.assert_allclose(out[-50:, 1:5], x[-50:], atol=1e-8)
    np.testing.assert_allclose(out[-50:, 5:], w[-51:-1], atol=1e-8)
    assert (summary["rows"], summary["warnings"]) == (300, [])


def test_uneven_rows_are_still_decoupled(tmp_path):
    random = np.random.default_rng(0)
    rows, states, time, state = [], [], 0.0, np.array([0, 0.1, 5, 0.1])
    for index, interval in enumerate(random.choice([0.045, 0.05, 0.052, 0.055, 0.15], 400)):
        u, y, x, _ = excited(MODEL.model_copy(update={"step": interval}), 2, index, 10, state)
        rows.append([time, *u[0], *y[0]])
        states.append(state)
        time, state = time + interval, x[1]
    out, _ = estimates(tmp_path, rows)
    np.testing.assert_allclose(out[-50:, 1:5], states[-50:], atol=1e-6)


def test_a_long_gap_restarts_the_observer(tmp_path):
    first, _, _ = even_run()
    second, x, _ = even_run(start=(0, 0, 500, 0))
    second[:, 0] += 1e6
    out, _ = estimates(tmp_path, np.vstack([first, second]))
    np.testing.assert_allclose(out[300:, 1:5], x, atol=1e-8)


def test_empty_cells_are_bridged_and_counted(tmp_path):
    rows, x, _ = even_run()
    rows[20, 4] = rows[30, 1] = np.nan
    out, summary = estimates(tmp_path, rows)
    np.testing.assert_allclose(out[-1, 1:5], x[-1], atol=1e-6)
    assert summary["warnings"] == ["rows with a value missing or out of range: 2"]


@pytest.mark.parametrize(
    ("times", "cause"),
    [
        ([0, 0.05, 0.05], "line 4: t must be later"),
        ([0, np.nan, 0.1], "line 3: t is missing"),
        ([0, 50, 100], "rows are 50 s apart, but the model's step is 0.05 s"),
    ],
)
def test_bad_times_are_refused_and_leave_no_output(tmp_path, times, cause):
    with pytest.raises(InputError, match=cause):
        estimates(tmp_path, np.column_stack([times, np.zeros((3, 4))]))
    assert not (tmp_path / "out.csv").exists()


def test_a_missing_column_is_named(tmp_path):
    with pytest.raises(InputError, match="y2"):
        estimates(tmp_path, np.zeros((1, 4)), header="t,u1,u2,y1")
