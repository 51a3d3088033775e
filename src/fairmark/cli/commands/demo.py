"""`fairmark demo`."""

from fairmark.cli import options


def demo(out: options.Out = None, workers: options.Workers = 1, workspace: options.Workspace = None) -> None:
    """Value every product's sample book."""
    from fairmark.engine.job import make_job
    from fairmark.engine.schedule import Compute
    from fairmark.inputs import find_workspace
    from fairmark.manifest import new_manifest
    from fairmark.outputs import terminal
    from fairmark.outputs.folder import REPORT, result_folder
    from fairmark.outputs.report import overview, write_demo_report
    from fairmark.outputs.results import Results

    out = out or options.RESULTS / "demo"
    found = find_workspace(workspace)
    products = [product for product in map(found.product, found.products()) if "demo" in product.own_settings]
    runs = []
    with result_folder(out, new_manifest("demo", products=[product.name for product in products])) as staged:
        for product in products:
            asked = product.settings["demo"]
            points = product.sample_book or product.sample_points
            job = make_job(
                product.name, points, group_by=asked.get("group_by"), overrides=asked.get("set"), workspace=workspace
            )
            with terminal.progress_bar(product.name) as progress:
                results = Results.of(job, Compute(workers, progress=progress))
            results.write(staged / product.name)
            runs.append(results)
        write_demo_report(runs, staged / REPORT)
    for warning in dict.fromkeys(warning for run in runs for warning in run.warnings):
        terminal.warn([f"{', '.join(run.manifest['product'] for run in runs if warning in run.warnings)}: {warning}"])
    table = overview(runs)
    terminal.say("The sample books, which are synthetic\n")
    terminal.show_table(table.headings, table.rows, len(table.text))
    terminal.say()
    terminal.show_folder(out)
