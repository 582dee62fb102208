"""These tests run only inside `test-hosts 3`. tests/harness/pool/test_hosts.py starts the short ones there."""

import pytest

from tests.support.hosts import IMPATIENT, INSIDE, Hosts

collect_ignore_glob = [] if INSIDE else ["test_*.py"]


@pytest.fixture
def hosts(tmp_path):
    with Hosts(tmp_path, **IMPATIENT) as running:
        yield running
