"""Studies of earlier formats, as the present one has them. No other code knows of those formats.

docs/reference/study-format.md says what each format lacks.
"""

from harness.study.migration.ids import ID_COLUMNS, begun_proof_id, earlier_ids, present_ids
from harness.study.migration.tables import is_present_format, migrated

__all__ = ["ID_COLUMNS", "begun_proof_id", "earlier_ids", "is_present_format", "migrated", "present_ids"]
