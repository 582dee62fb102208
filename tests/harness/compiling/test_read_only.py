"""A read-only install with no home to write in, as in a container."""

import os
import subprocess
import tempfile

import pytest

from harness.runs.provenance import ROOT
from instances import files
from instances.compiling.cache import COMPILING_NOTE
from tests.support.running import TREEFRONT


def info_in_read_only_install(folder, **variables):
    """What `treefront info` says on standard error."""
    if subprocess.run(["unshare", "--mount", "true"], capture_output=True).returncode:
        pytest.skip("read-only mounts cannot be made here")
    script = 'mount --bind "$0" "$0" && mount -o remount,bind,ro "$0" && exec "$1" info euclidean-n9-s1'
    environment = {"PATH": os.environ["PATH"], "HOME": str(ROOT / "no-home"), "TMPDIR": str(folder), **variables}
    command = ["unshare", "--mount", "sh", "-c", script, ROOT, TREEFRONT]
    done = subprocess.run(command, env=environment, cwd=folder, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return done.stderr


def test_kernels_compile_without_a_place_beside_them_or_at_home(tmp_path):
    assert info_in_read_only_install(tmp_path, NUMBA_OPT="1") == COMPILING_NOTE + "\n"  # nobody has compiled those
    assert list(tmp_path.glob("treefront-cache-*/numba-*/*.kernel"))


def test_the_users_of_a_shared_install_get_the_kernels_that_its_owner_has_compiled(tmp_path):
    owner = {name: value for name, value in os.environ.items() if not name.startswith("NUMBA_")}
    subprocess.run([TREEFRONT, "info", "euclidean-n9-s1"], env=owner, capture_output=True, check=True)
    assert info_in_read_only_install(tmp_path) == ""
    assert not list(tmp_path.rglob("*.kernel"))


def test_a_spare_cache_that_others_could_have_filled_is_not_used(tmp_path, monkeypatch):
    (tmp_path / "file").touch()
    monkeypatch.setattr(files, "user_cache_path", lambda name: tmp_path / "file" / name)
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    spare = files.cache_folder.__wrapped__()
    assert files.cache_folder.__wrapped__() == spare
    spare.chmod(0o777)
    assert files.cache_folder.__wrapped__() != spare
