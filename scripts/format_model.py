"""Put the model's files in the form that modelx writes, after editing them as text.

It lists every space folder in the model, formats the formulas with ruff, and reads and writes the model once. It then
records the model's hash, by which a run knows the formulas to be those that are shipped.
"""

import subprocess
import sys
import tempfile
from pathlib import Path

import modelx as mx

from fairmark.engine.model_text import ModelText
from fairmark.engine.stamp import STAMP, stamp_of

MODEL = Path(__file__).resolve().parent.parent / "models" / "Fairmark"


def main() -> None:
    """Rewrite the model in place."""
    with tempfile.TemporaryDirectory() as scratch:
        draft, saved = Path(scratch, "draft"), Path(scratch, "saved")
        ModelText.read(MODEL).relisted().write(draft)
        # modelx would keep one of two cells of the same name, and say nothing.
        subprocess.run(
            [sys.executable, "-m", "ruff", "check", "-q", "--isolated", "--select", "F811", draft], check=True
        )
        subprocess.run([sys.executable, "-m", "ruff", "format", "-q", "--line-length", "120", draft], check=True)
        mx.write_model(mx.read_model(draft), saved, backup=False)
        ModelText.read(saved).write(MODEL)
    STAMP.write_text(stamp_of(ModelText.read(MODEL)), "utf-8", newline="\n")


if __name__ == "__main__":
    main()
