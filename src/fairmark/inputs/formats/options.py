"""What a user can state about a file that the file does not say itself, and the limits on any file."""

from dataclasses import dataclass
from datetime import date

MAX_COLUMNS = 2_000
MAX_FILE_BYTES = 2_000_000_000
"""Of a file that is read whole. Model points are not, unless they are in a workbook."""
MAX_UNPACKED_BYTES = 1_000_000_000
PACKED_BYTES = 10_000_000
"""Model points may unpack to MAX_UNPACKED_BYTES more for each so many bytes of their file."""
MAX_WORKBOOK_BYTES = 1_000_000_000
MAX_WORKBOOK_CELLS = 20_000_000
MAX_SCENARIOS = 1_000_000
MAX_STEPS = 2_400
MAX_YEARS = 200
MAX_AGE = 150


@dataclass(frozen=True)
class ReadOptions:
    """The reader's options. `Assumptions.options` holds those that the user set."""

    decimal_mark: str = "auto"
    encoding: str | None = None
    date_order: str = "auto"
    valuation_date: date | None = None
