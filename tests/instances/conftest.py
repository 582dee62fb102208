"""Reading a graph from content given in a test."""

import pytest

from instances import load_instance


@pytest.fixture(scope="module")
def read(tmp_path_factory):
    path = tmp_path_factory.mktemp("files") / "graph"

    def load(content, position="", **options):
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return load_instance(f"{path}{position}", **options)

    return load
