import json
import subprocess
import sys
from pathlib import Path

import chaospy
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import uqlab_lite as uq
from tests.storage.examples import behaviour, examples
from uqlab_lite.storage._objects import SAVED

HERE = Path(__file__).parent
X = np.linspace(0, 1, 8)
Y = np.sin(5 * X)


@pytest.fixture(scope="module")
def made():
    return examples()


def test_every_kind_comes_back_the_same(made, tmp_path):
    assert {type(thing) for thing in made.values()} == set(SAVED.values())
    for name, thing in made.items():
        uq.save(thing, tmp_path / name)
        loaded = uq.load(tmp_path / name)
        np.testing.assert_allclose(behaviour(loaded), behaviour(thing), rtol=1e-12, err_msg=name)
        assert repr(loaded) == repr(thing)
    assert {path.name for path in tmp_path.iterdir()} == set(made)


def test_a_loaded_gp_goes_on_learning(made, tmp_path):
    for name in ("gp", "gradient", "two_level", "pc_kriging"):
        uq.save(gp := made[name], tmp_path / "gp.npz")
        loaded, new = uq.load(tmp_path / "gp.npz"), gp.X[:2] * 1.01
        for go_on in (lambda g, x=new: g.update(x, [0.1, 0.2]), lambda g: g.refit(g.X, g.y, rng=0)):
            np.testing.assert_allclose(go_on(loaded)(new), go_on(gp)(new), atol=1e-6)


@pytest.mark.parametrize("folder", sorted(HERE.glob("format_*")), ids=lambda path: path.name)
def test_the_files_of_every_released_format_still_open(folder):
    for name, expected in json.loads((folder / "expected.json").read_text()).items():
        loaded = uq.load(folder / f"{name}.npz")
        # The emulator fits polynomials with a nearly singular matrix, so its round-off is large
        # and differs from one CPU to the next.
        atol = 1e-5 if name == "emulator" else 1e-9
        np.testing.assert_allclose(behaviour(loaded), expected, rtol=1e-6, atol=atol, err_msg=name)


def test_a_200_run_gp_is_small_and_predicts_the_same_in_a_new_process(tmp_path):
    problem = uq.problems.borehole()
    runs, new = problem.inputs.sample(200, method="lhs", rng=0), problem.inputs.sample(50, rng=1)
    gp = uq.fit_gp(runs, problem.model(runs))
    uq.save(gp, tmp_path / "gp.npz")
    np.save(tmp_path / "new.npy", new)
    script = (
        "import sys, numpy as np, uqlab_lite as uq; d = sys.argv[1]; gp = uq.load(d + '/gp.npz');"
        "np.save(d + '/out.npy', gp.predict(np.load(d + '/new.npy'), return_std=True))"
    )
    subprocess.run([sys.executable, "-c", script, tmp_path], check=True, cwd=HERE.parents[1])
    expected = gp.predict(new, return_std=True)
    np.testing.assert_allclose(np.load(tmp_path / "out.npy"), expected, rtol=1e-12)
    assert (tmp_path / "gp.npz").stat().st_size < 1e6


@pytest.fixture(scope="module")
def saved(tmp_path_factory):
    path = tmp_path_factory.mktemp("saved") / "gp.npz"
    uq.save(uq.fit_gp(X, Y), path)
    return path


@given(st.floats(0, 1, exclude_max=True), st.booleans())
def test_damage_is_reported_and_never_misread(saved, where, cut):
    data, damaged = bytearray(saved.read_bytes()), saved.with_name("damaged.npz")
    at = int(where * len(data))
    data[at] ^= 0x55
    damaged.write_bytes(data[:at] if cut else data)
    try:
        loaded = uq.load(damaged)
    except ValueError as error:
        assert "damaged.npz" in str(error)
    else:  # the byte was one that a zip file does not use
        np.testing.assert_array_equal(loaded([0.3]), uq.load(saved)([0.3]))


def test_newer_foreign_and_pickled_files_are_refused(saved, tmp_path):
    def document(**content):
        return np.frombuffer(json.dumps(content).encode(), np.uint8)

    code = [{"type": "os.system", "fields": {}}]
    for members, message in [
        ({"uqlab_lite": document(format=3)}, "newer uqlab_lite"),
        ({"X": X}, "not written by uq.save"),
        ({"uqlab_lite": np.array([print], dtype=object)}, "damaged"),
        ({"uqlab_lite": document(format=1, arrays=0, nodes=code)}, "damaged"),
    ]:
        np.savez(tmp_path / "other.npz", **members)
        with pytest.raises(ValueError, match=message):
            uq.load(tmp_path / "other.npz")


def test_what_cannot_be_stored_is_refused_and_the_old_file_stays(tmp_path, monkeypatch):
    class Mine(uq.kernels.Matern):
        pass

    first = chaospy.Normal(0, 1)
    (path := tmp_path / "gp.npz").write_bytes(b"old")
    for thing, message in [
        (uq.fit_gp(X, Y, trend=lambda X: X), "function or object of your own"),
        (uq.fit_gp(X, Y, kernel=Mine()), r"kernel of your own \(Mine\)"),
        (uq.Inputs(chaospy.J(first, chaospy.Normal(first, 1))), "correlation="),
        (np.sin, "fitted surrogate or an Inputs"),
    ]:
        with pytest.raises(TypeError, match=message):
            uq.save(thing, path)

    def interrupted(file, **arrays):
        file.write(b"half")
        raise KeyboardInterrupt

    monkeypatch.setattr(np, "savez_compressed", interrupted)
    with pytest.raises(KeyboardInterrupt):
        uq.save(uq.fit_gp(X, Y), path)
    assert [file.read_bytes() for file in tmp_path.iterdir()] == [b"old"]
