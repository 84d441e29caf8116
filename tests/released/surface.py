"""Lists what a program can use of Tailscope. Run on a release, it prints that release's fixture."""

import argparse
import inspect
import json
import tempfile
from importlib import import_module
from pathlib import Path

import pandas as pd

import tailscope as ts
import tailscope_dashboard
import tailscope_data


def results():
    simulation = ts.simulate("logistic", size=7305, seed=1)
    frame = simulation.frame.set_axis(pd.date_range("1990", periods=7305, name="date"))
    table = ts.read_table(frame.to_csv().encode())
    record, x, y = ts.select(table, y="Y", decluster=True), frame["X"], frame["Y"]
    gpd, curves, density = ts.fit_gpd(x), ts.fit_return_curves(x, y), ts.fit_tail_density(x)
    with tempfile.TemporaryDirectory() as folder:
        frame.to_csv(Path(folder, "series.csv"))
        batch = ts.run_batch(Path(folder, "series.csv"), workers=1)
    return {
        "simulation": simulation,
        "table": table,
        "choice": table.choices[0],
        "record": record,
        "axis": record.x_axis,
        "maxima": record.annual_maxima(),
        "trend": record.trend(),
        "observation": record.value_at("1995"),
        "declustering": record.declustering,
        "selection": ts.Selection(),
        "gpd": gpd,
        "gev": ts.fit_gev(record.annual_maxima().values),
        "spline": ts.fit_log_histospline(x),
        "interval": gpd.interval(10, resamples=20),
        "isolines": ts.fit_isolines(x, y),
        "curves": curves,
        "band": curves.band(0.01, resamples=10),
        "spectral": ts.fit_spectral_measure(x, y),
        "density": density,
        "joint density": ts.fit_tail_density(x, y),
        "comparison": ts.compare_tails(density, candidates={"y": y}),
        "family": ts.fit_family("gumbel", x),
        "batch": batch,
        "example": tailscope_data.EXAMPLES["rain"],
    }


def parameters(function):
    """Each parameter's place, or "keyword", and its default."""
    return {
        name: [place if each.kind is each.POSITIONAL_OR_KEYWORD else each.kind.name, repr(each.default)]
        for place, (name, each) in enumerate(inspect.signature(function).parameters.items())
    }


def members(owner, names):
    return {
        name: parameters(member)
        if inspect.isroutine(member := inspect.getattr_static(owner, name)) and callable(member)
        else {}
        for name in names
        if not name.startswith("_")
    }


def flags(command):
    parser = argparse.ArgumentParser()
    import_module(f"tailscope_dashboard.commands.{command}").add_arguments(parser)
    return {flag: {} for action in parser._actions for flag in action.option_strings}


def surface():
    made = results()
    found = {name: members(result, dir(result)) for name, result in made.items()}
    for package in (ts, tailscope_data, tailscope_dashboard):
        values = {name: getattr(package, name) for name in package.__all__}
        found[package.__name__] = {
            name: parameters(value) if inspect.isfunction(value) else {} for name, value in values.items()
        }
    found |= {f"{command} flags": flags(command) for command in ("serve", "inspect", "report", "batch")}
    found["batch columns"] = {name: {} for name in made["batch"].frame}
    found["examples"] = {name: {} for name in tailscope_data.EXAMPLES}
    answers = {name: made[name].return_level(100) for name in ("gpd", "gev", "spline")}
    answers |= {name: made[name].probability(500, 500) for name in ("isolines", "curves", "spectral")}
    return {"names": found, "answers": answers}


if __name__ == "__main__":
    listed = surface()
    lines = ",\n".join(f"  {json.dumps(name)}: {json.dumps(each)}" for name, each in listed["names"].items())
    print(f'{{"answers": {json.dumps(listed["answers"])},\n "names": {{\n{lines}\n}}}}')
