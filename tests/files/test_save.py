"""Writing results."""

import os
import shutil
import subprocess

import numpy as np
import pytest
import scipy.io

from rostapy import RostapyError, Struct
from rostapy._files import check_writable, open_source, save_results

INFO = Struct(certified=True, iters=3, message="\u03b5 small", start=None, widths=[1, 0.5], log=[])
INFO.update(history=[{"K": 1.0}, {"K": 2.0}], names=["a", "bcd"], nothing={}, blank="")
INFO["a_field_name_longer_than_thirty_one_letters"] = np.float32(2)
RESULTS = {"K": np.inf, "z": 1 - 2j, "info": INFO}


def test_results_are_read_back(tmp_path):
    save_results(tmp_path / "out", RESULTS)
    assert os.listdir(tmp_path) == ["out"]
    source = open_source(tmp_path / "out")
    assert (source.matrix("K").item(), source.matrix("z").item()) == (np.inf, 1 - 2j)
    info = source.struct("info")
    assert (info["certified"], info["iters"], info["message"]) == (True, 3, INFO.message)
    assert (info["start"].shape, info["widths"].tolist()) == ((0, 0), [[1, 0.5]])


@pytest.mark.skipif(not shutil.which("octave-cli"), reason="Octave is not installed")
def test_octave_sees_the_classes_that_its_users_expect(tmp_path):
    save_results(tmp_path / "out.mat", RESULTS)
    script = (
        "load out.mat; printf('%s ', class(info.certified), class(info.iters), class(info.history),"
        "class(info.nothing), class(info.blank), info.names{2},"
        "num2str(info.history{2}.K), num2str(K), num2str(z), mat2str(size(info.start)))"
    )
    command = ["octave-cli", "--norc", "--eval", script]
    run = subprocess.run(command, cwd=tmp_path, capture_output=True, timeout=60)
    assert run.stdout.decode() == "logical double cell struct char bcd 2 Inf 1-2i [0 0] "


@pytest.mark.parametrize("failure", [OSError(28, "No space left on device"), KeyboardInterrupt()])
def test_a_failure_midway_leaves_the_old_file_and_nothing_else(tmp_path, monkeypatch, failure):
    def fail(stream, *arguments, **keywords):
        stream.write(b"half")
        raise failure

    (tmp_path / "out.mat").write_text("old")
    monkeypatch.setattr(scipy.io, "savemat", fail)
    with pytest.raises(RostapyError if isinstance(failure, OSError) else KeyboardInterrupt):
        save_results(tmp_path / "out.mat", RESULTS)
    assert [path.read_text() for path in tmp_path.iterdir()] == ["old"]


@pytest.mark.parametrize(
    ("variables", "cause"),
    [({"_K": 1}, "'_K'"), ({"s": {"a b": 1}}, "s.'a b'"), ({"s": {"f": [print]}}, r"s.f\{1\}")],
)
def test_what_matlab_cannot_hold_is_named(tmp_path, variables, cause):
    with pytest.raises(RostapyError, match=cause):
        save_results(tmp_path / "out.mat", variables)
    assert not os.listdir(tmp_path)


def test_check_writable_fails_early_and_leaves_no_trace(tmp_path):
    check_writable(tmp_path / "out.mat")
    assert not os.listdir(tmp_path)
    with pytest.raises(OSError, match="folder does not exist"):
        check_writable(tmp_path / "absent" / "out.mat")
    with pytest.raises(OSError, match="is a folder"):
        check_writable(tmp_path)


@pytest.mark.skipif(os.name != "posix", reason="needs POSIX links and permissions")
def test_overwriting_keeps_links_and_permissions(tmp_path):
    target, link = tmp_path / "target.mat", tmp_path / "link.mat"
    target.touch(0o600)
    link.symlink_to(target)
    save_results(link, {"K": 2})
    assert link.is_symlink()
    assert (target.stat().st_mode & 0o777, open_source(target).matrix().item()) == (0o600, 2)
