"""How a study read its file and what its figures rest on, in words."""

from collections.abc import Sequence

import numpy as np

from fairmark.inputs.formats.faults import listed
from fairmark.triangles.judgement import Judgement
from fairmark.triangles.reserving import Reserved
from fairmark.triangles.sources import Sources

TITLES = {
    "paid_chain_ladder": "Paid chain ladder",
    "chain_ladder": "Chain ladder",
    "bornhuetter_ferguson": "Bornhuetter-Ferguson",
    "cape_cod": "Cape Cod",
    "selected": "Selected",
}
ERRORS = {
    "chain_ladder": "The chain ladder's is Mack's, from the spread of the link ratios.",
    "bornhuetter_ferguson": (
        "Bornhuetter-Ferguson's is Mack's, measured on premium times the expected loss ratio. "
        "It leaves out any error in that loss ratio."
    ),
    "cape_cod": (
        "Cape Cod's is Mack's, measured on premium times the fitted loss ratio. "
        "It leaves out the error in that loss ratio, and any change in it between origins."
    ),
    "selected": "A selected amount has the error that the chain ladder would have if it gave that amount at that age.",
}


def _method(results: Sequence[Reserved], used: Sequence[str]) -> str:
    names = [TITLES[name] if name in ("bornhuetter_ferguson", "cape_cod") else TITLES[name].lower() for name in used]
    claims = "paid" if results[0].segment.incurred is None else "incurred"
    lasts = {result.segment.projected.last for result in results}
    window = "" if lasts == {0} else f" of the latest {lasts.pop() if len(lasts) == 1 else 'few'} diagonals"
    developments = [development for result in results for development in result.developments]
    counts = {
        "Factors selected": sum(int(each.is_selected.sum()) for each in developments),
        "Link ratios excluded": sum(int((each.excluded & np.isfinite(each.ratios)).sum()) for each in developments),
    }
    return (
        f"{', '.join(names)} on {claims} claims, with volume-weighted factors{window} and Mack's rule for the last "
        "sigma (not log-linear)" + "".join(f". {words}: {count:,}" for words, count in counts.items() if count)
    )


def _tail(results: Sequence[Reserved]) -> str:
    if any(not np.array_equal(each.tail, each.triangle.tail) for result in results for each in result.developments):
        return "as the edited cell tail_factors gives it"
    tails = {result.segment.name: result.segment.projected.tail_choice for result in results}
    if len(set(tails.values())) > 1:
        return "by segment, as the judgement file gives it"
    return str(tails.popitem()[1] or "none, so nothing is paid after the last age")


def describe(sources: Sources, results: Sequence[Reserved], judgement: Judgement | None) -> dict[str, str]:
    """The notes that the terminal, the manifest and the page show."""
    reading, line = sources.reading, sources.paid.timeline
    used = [name for name in ERRORS if any(name in result.chosen for result in results)]
    kind = "cumulative" if reading.cumulative else "incremental"
    notes = {"Read as": f"{kind} payments up to {line.when(reading.time)}, with {line}"}
    read = sources.incurred.heading if sources.incurred else None
    if spare := [header for header in sources.paid.spare if header != read]:
        notes["Columns not read"] = listed(spare)
    segments = [result.segment for result in results]
    running = (each.ids[each.months < each.origin_months + each.cover_months] for each in segments)
    if origins := list(dict.fromkeys(origin for ids in running for origin in ids)):
        notes["Still running"] = (
            f"{listed(origins)}. The reserve is for the accidents so far, which are taken to be spread evenly in time"
        )
    notes |= {"Method": _method(results, used), "Tail": _tail(results)}
    if "cape_cod" in used and len(results) == 1:
        notes["Cape Cod loss ratio"] = f"{results[0].cape_cod_loss_ratio:.2%}"
    on_incurred = ["They are measured on the incurred triangle, and run off as it does."] * bool(sources.incurred)
    notes["Errors"] = " ".join([*(ERRORS[name] for name in used), *on_incurred])
    if judgement:
        notes["Judgement"] = f"{judgement.sheet.file}, whose rows are in manifest.json"
    return notes
