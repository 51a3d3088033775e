"""`fairmark demo`."""

from fairmark.cli import options


def demo(out: options.Out = None, workers: options.Workers = 1, workspace: options.Workspace = None) -> None:
    """Value every product's sample book."""
    from fairmark.engine.job import make_job
    from fairmark.engine.run import run_job
    from fairmark.engine.schedule import Compute
    from fairmark.inputs import find_workspace
    from fairmark.outputs import terminal
    from fairmark.outputs.folder import new_manifest, result_folder

    out = out or options.RESULTS / "demo"
    found = find_workspace(workspace)
    products = [product for product in map(found.product, found.products()) if "demo" in product.own_settings]
    rows = []
    with result_folder(out, new_manifest("demo", products=[product.name for product in products])) as staged:
        for product in products:
            asked = product.settings["demo"]
            points = product.sample_book or product.sample_points
            job = make_job(
                product.name, points, group_by=asked.get("group_by"), overrides=asked.get("set"), workspace=workspace
            )
            with terminal.progress_bar(product.name) as progress:
                results = run_job(job, Compute(workers, progress=progress))
            results.write(staged / product.name)
            terminal.warn(f"{product.name}: {warning}" for warning in results.warnings)
            total = results.summary.to_dict("records")[-1]
            rows.append([product.name, results.manifest["margin"], *terminal.value_cells(total, total["bel"])])
    terminal.say("The sample books, which are synthetic\n")
    terminal.show_table(["Product", "Margin", *terminal.VALUE_HEADINGS], rows, text_columns=2)
    terminal.say(f"\nResults: {out}")
