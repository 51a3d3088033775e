"""Make a seeded synthetic book of any size: python scripts/make_book.py PRODUCT [--points N] [--seed N] [--out FILE]

With no options it rewrites the product's sample book. Each product's recipe is a module in scripts/books, and so is
that of term_life_extract, the book that the manual uses.
"""

import argparse
import pkgutil
from importlib import import_module
from pathlib import Path

import books
import numpy as np
import pandas as pd

from fairmark.outputs.tables import write_csv

SAMPLES = Path(__file__).resolve().parent.parent / "model_points"
PRODUCTS = [module.name for module in pkgutil.iter_modules(books.__path__)]
SEED = 1


def make_book(product: str, points: int | None = None, seed: int = SEED) -> pd.DataFrame:
    """A synthetic book, by default of the sample's size."""
    recipe = import_module(f"books.{product}")
    book: pd.DataFrame = recipe.make(points or recipe.SAMPLE_SIZE, np.random.default_rng(seed))
    ids = recipe.PREFIX + pd.Series(np.arange(1, len(book) + 1)).astype(str).str.zfill(4)
    book.insert(0, getattr(recipe, "ID", "point_id"), ids)
    return book


def main() -> None:
    """Write the book asked for."""
    parser = argparse.ArgumentParser(description="Make a seeded synthetic book.")
    parser.add_argument("product", choices=PRODUCTS)
    parser.add_argument("--points", type=int)
    parser.add_argument("--seed", type=int, default=SEED)
    parser.add_argument("--out", type=Path)
    asked = parser.parse_args()
    if asked.out is None and (asked.points or asked.seed != SEED):
        parser.error("give --out, so that the sample book is left as it is")
    recipe = import_module(f"books.{asked.product}")
    sample = SAMPLES / getattr(recipe, "FILE", f"{asked.product}_book.csv")
    write_csv(make_book(asked.product, asked.points, asked.seed), asked.out or sample)
    if asked.out is None and hasattr(recipe, "tables"):
        for name, table in recipe.tables().items():
            write_csv(table, SAMPLES.parent / name)


if __name__ == "__main__":
    main()
