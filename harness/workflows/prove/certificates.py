"""The certificate files of one proof. The driver writes them, and a worker checks what the driver reads back."""

import hashlib
import io
import os
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path
from typing import NamedTuple

from algorithms import Budget, Sink
from harness.checker.certificate import Claim, read_claim
from harness.checker.network import Network, Rejected
from harness.study.proofs import certificate_path, certificate_paths, file_hash
from harness.terminal import say
from harness.workflows.prove.certificate_writer import header
from instances import Graph
from instances.files import drafted


class Accepted(NamedTuple):
    """A certificate that the checker has accepted."""

    claim: Claim
    sha256: str


@dataclass(frozen=True)
class CertificateCheck:
    """A task that runs the checker on the bytes of a certificate file."""

    diameter: int
    content: bytes

    def solve(self, graph: Graph, budget: Budget, seed: int, sink: Sink) -> Accepted | str:
        """Returns the reason if the certificate is rejected."""
        from harness.checker.proof import check  # the driver need not load its kernels

        try:
            # The checker's usual limit on steps guards against strangers' files, and this one is ours.
            claim = check(_network(graph), io.BytesIO(self.content), most_steps=len(self.content))
        except Rejected as error:
            return str(error)
        if claim.diameter != self.diameter:
            return "it is for another diameter"
        return Accepted(claim, hashlib.sha256(self.content).hexdigest())


_network = lru_cache(maxsize=1)(Network)


class Certificates:
    """The certificates in a proof's folder, by diameter. Each is accepted, or waits for the checker."""

    def __init__(self, folder: Path, hashes: Mapping[str, str], in_progress: Iterable[int]) -> None:
        """`hashes` are those of the files accepted earlier. Limits `in_progress` will get their files anew."""
        self.folder = folder
        self.accepted: dict[int, Accepted] = {}
        self.unchecked: set[int] = set()
        for path in [*folder.glob(".*.certificate"), *(certificate_path(folder, each) for each in in_progress)]:
            path.unlink(missing_ok=True)
        for name in hashes.keys() - {path.name for path in certificate_paths(folder)}:
            say(f"note: {folder / name} is missing, and is made anew.")
        for path in certificate_paths(folder):
            self._take_in(path, hashes.get(path.name))

    @property
    def hashes(self) -> dict[str, str]:
        """The SHA-256 of each accepted file, by name."""
        return {certificate_path(self.folder, key).name: each.sha256 for key, each in sorted(self.accepted.items())}

    def write(self, claim: Claim, records: Iterable[bytes]) -> None:
        """Write a certificate, which then waits for the checker."""
        with drafted(certificate_path(self.folder, claim.diameter)) as draft, draft.open("wb") as file:
            file.write(header(claim))
            file.writelines(records)
            file.flush()
            os.fsync(file.fileno())
        self.accepted.pop(claim.diameter, None)
        self.unchecked.add(claim.diameter)

    def check(self, diameter: int) -> CertificateCheck:
        """The task that checks a certificate as it is on disk."""
        return CertificateCheck(diameter, certificate_path(self.folder, diameter).read_bytes())

    def accept(self, accepted: Accepted) -> None:
        """Record the checker's answer for a certificate that was waiting."""
        self.unchecked.remove(accepted.claim.diameter)
        self.accepted[accepted.claim.diameter] = accepted

    def reject(self, diameter: int, reason: str) -> None:
        """Delete a certificate that was waiting, and say why."""
        self.unchecked.remove(diameter)
        self._discard(certificate_path(self.folder, diameter), reason)

    def _take_in(self, path: Path, sha256: str | None) -> None:
        try:
            with path.open("rb") as file:
                claim = read_claim(file)
        except Rejected as error:
            self._discard(path, str(error))
            return
        if path != certificate_path(self.folder, claim.diameter):
            self._discard(path, "it is for another diameter")
        elif sha256 is None:
            self.unchecked.add(claim.diameter)
        elif file_hash(path) == sha256:
            self.accepted[claim.diameter] = Accepted(claim, sha256)
        else:
            self._discard(path, "it has changed since it was checked")

    def _discard(self, path: Path, reason: str) -> None:
        say(f"note: {path} is discarded, since {reason}.")
        path.unlink(missing_ok=True)
