"""File formats: from bytes, workbooks and frames to a sheet of checked columns."""
