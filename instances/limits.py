"""How large a graph may be. Checked before anything of that size is allocated."""

from instances.errors import InputError

MAX_COMPLETE_VERTICES = 10_000
MAX_SITES = 1_000_000
MAX_LISTED_LINKS = 2_000_000  # sites with more are an implicit graph
MAX_SHORTLISTED_SITES = 250_000  # whose shortlist of links stays below the limit on edges
MAX_SPARSE_VERTICES = 1_000_000
MAX_SPARSE_EDGES = 5_000_000
MAX_FILE_BYTES = 500_000_000
MAX_MARKUP_BYTES = 100_000_000  # GML, XML and xlsx, whose parsers take many times that in memory
MAX_TABLE_CELLS = 100_000_000
MAX_JSON_DEPTH = 50


def check_complete_size(place: str, vertices: int) -> None:
    """Raise InputError if a complete graph would be too large."""
    _check_range(place, vertices, MAX_COMPLETE_VERTICES, "a complete graph")


def check_site_count(place: str, sites: int) -> None:
    """Raise InputError if a list of sites is too long."""
    _check_range(place, sites, MAX_SITES, "a list of sites")


def check_sparse_size(place: str, vertices: int, edges: int) -> None:
    """Raise InputError if a sparse graph would be too large."""
    _check_range(place, vertices, MAX_SPARSE_VERTICES, "a sparse graph")
    if edges > MAX_SPARSE_EDGES:
        raise InputError(f"{place}: {edges:,} edges are too many; the limit is {MAX_SPARSE_EDGES:,}.")


def _check_range(place: str, vertices: int, most: int, kind: str) -> None:
    if vertices < 1:
        raise InputError(f"{place}: a graph needs at least one vertex.")
    if vertices > most:
        raise InputError(f"{place}: {vertices:,} vertices are too many; the limit for {kind} is {most:,}.")


def check_file_size(place: str, size: int, most: int = MAX_FILE_BYTES) -> None:
    """Raise InputError if a file is too large once it is unpacked."""
    if size > most:
        raise InputError(f"{place}: unpacked it is larger than {most // 10**6} MB, the limit for its kind of file.")
