"""One scaling for all runs on an instance, so that their indicators can be compared."""

from dataclasses import dataclass

import moocore
import numpy as np

from instances.arrays import FloatArray

REFERENCE_POINT = 1.1  # in both scaled objectives: beyond the nadir, so that the end points count


@dataclass(frozen=True)
class Scaling:
    """Maps the reference front's ideal point to (0, 0) and its nadir to (1, 1)."""

    ideal: FloatArray
    span: FloatArray

    @classmethod
    def of_front(cls, reference: FloatArray) -> "Scaling":
        """A one-point front has no range; one hop and its own cost (1 if that is 0) stand in."""
        ideal, span = reference.min(axis=0), np.ptp(reference, axis=0)
        return cls(ideal, np.where(span > 0, span, [1.0, ideal[1] or 1.0]))

    def __call__(self, points: FloatArray) -> FloatArray:
        return (points - self.ideal) / self.span


def hypervolume(scaled: FloatArray) -> float:
    """The area that a scaled front dominates up to the reference point; 0 for an empty front."""
    return float(moocore.hypervolume(scaled, ref=np.full(2, REFERENCE_POINT))) if len(scaled) else 0.0
