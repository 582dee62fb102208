"""Download the catalogue's public files into the user's cache, and check their SHA-256."""

from fnmatch import fnmatchcase

from harness.cli.arguments import Parser
from harness.terminal import say
from instances.catalogue import CATALOGUE, PublicFile
from instances.errors import InputError, suggestion
from instances.fetching import cache_folder, download, find


def main(arguments: list[str]) -> int:
    """Run `treefront fetch`, and return its exit status."""
    parser = Parser("fetch", __doc__)
    parser.add_argument("names", nargs="*", default=["*"], metavar="NAME", help="a set, instance or glob; default: all")
    sources: dict[PublicFile, None] = {}
    for pattern in parser.parse_args(arguments).names:
        matches = [
            entry for name, entry in CATALOGUE.items() if fnmatchcase(name, pattern) or entry.set_name == pattern
        ]
        if not matches:
            raise InputError(f'the catalogue has no "{pattern}".{suggestion(pattern, CATALOGUE)} See treefront list.')
        sources |= dict.fromkeys(entry.source for entry in matches)
    missing = [source for source in sources if find(source) is None]
    for source in missing:
        download(source)
        say(f"fetched {source.file}")
    say(f"{len(missing)} files fetched into {cache_folder()}; {len(sources) - len(missing)} were here.", result=True)
    return 0
