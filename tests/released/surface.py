"""Lists what a program can use of Tailscope. Run on a release, it prints that release's fixture."""

import argparse
import dataclasses
import inspect
import json
import tempfile
from importlib import import_module
from pathlib import Path

import pandas as pd

import tailscope as ts
import tailscope_dashboard
import tailscope_data


def first_results(simulation, frame, table):
    """What release e877434 and every later one returns."""
    record, x, y = ts.select(table, y="Y", decluster=True), frame["X"], frame["Y"]
    gpd, curves, density = ts.fit_gpd(x), ts.fit_return_curves(x, y), ts.fit_tail_density(x)
    isolines, spectral = ts.fit_isolines(x, y), ts.fit_spectral_measure(x, y)
    joint_density = ts.fit_tail_density(x, y)
    with tempfile.TemporaryDirectory() as folder:
        frame.to_csv(Path(folder, "series.csv"))
        batch = ts.run_batch(Path(folder, "series.csv"), workers=1)
    return {
        "simulation": simulation,
        "truth": simulation.truth,
        "true margin": simulation.truth.margins[0],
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
        "isolines": isolines,
        "isoline options": isolines.options,
        "dependence suggestion": isolines.suggestion,
        "curves": curves,
        "curve options": curves.options,
        "margin": curves.margins[0],
        "count check": curves.count_check(0.01),
        "ray quantiles": curves.ray_quantiles(0.5),
        "band": curves.band(0.01, resamples=10),
        "spectral": spectral,
        "spectral curves": spectral.curves,
        "spectral bands": spectral.bands(resamples=10),
        "spectral joint curve": spectral.joint,
        "density": density,
        "density curves": density.curves(density.threshold_at(0.95)),
        "density quantiles": density.qq(density.threshold_at(0.95)),
        "joint density": joint_density,
        "density contours": joint_density.contours(joint_density.threshold_at(0.9)),
        "comparison": ts.compare_tails(density, candidates={"y": y}),
        "family": ts.fit_family("gumbel", x),
        "batch": batch,
        "batch source": batch.source(0),
        "example": tailscope_data.EXAMPLES["rain"],
    }


def second_results(table):
    """What release 896fe49 added."""
    record = ts.select(table, y="Y")
    maxima, assessment = record.annual_maxima(), ts.assess(record)
    trend = ts.fit_trend(maxima.values, range(len(maxima.values)))
    depths = ts.depth_duration_frequency(table, duration_by="mean")
    return {
        "best": ts.best_estimate(record),
        "best joint": ts.best_joint_estimate(record),
        "assessment": assessment,
        "best verdict": assessment.fitted[0],
        "verdict": assessment["gpd"],
        "note": ts.select(table, climate="today").notes[-1],
        "depths": depths,
        "duration": depths.durations[0],
        "trend fit": trend,
        "trend levels": trend.at(10),
        "climate": ts.select(table, climate="today").climate,
        "gumbel": ts.fit_gumbel(maxima.values),
        "gev by moments": ts.fit_gev_lmoments(maxima.values),
        "pearson": ts.fit_log_pearson3(maxima.values),
    }


def results():
    simulation = ts.simulate("logistic", size=7305, seed=1)
    frame = simulation.frame.set_axis(pd.date_range("1990", periods=7305, name="date"))
    table = ts.read_table(frame.to_csv().encode())
    made = first_results(simulation, frame, table)
    return made | second_results(table) if "best_estimate" in ts.__all__ else made


def default_of(parameter):
    """A function is given by its name, since its repr holds its address."""
    return parameter.default.__name__ if inspect.isfunction(parameter.default) else repr(parameter.default)


def parameters(function):
    """Each parameter's place, or else its kind, and its default."""
    return {
        name: [place if each.kind is each.POSITIONAL_OR_KEYWORD else each.kind.name, default_of(each)]
        for place, (name, each) in enumerate(inspect.signature(function).parameters.items())
    }


def members(owner, names):
    return {
        name: parameters(member)
        if inspect.isroutine(member := inspect.getattr_static(owner, name)) and callable(member)
        else {}
        for name in names
        if not name.startswith("_") and not (isinstance(owner, str) and hasattr(str, name))
    }


def works(call, *arguments, **named):
    try:
        call(*arguments, **named)
    except Exception:
        return False
    return True


def fields(result):
    """Each public field of a dataclass, and which of `asdict` and `replace` work on it."""
    copied = {"asdict": True} if works(dataclasses.asdict, result) else {}
    return {
        name: copied | ({"replace": True} if works(dataclasses.replace, result, **{name: value}) else {})
        for name, value in ((each.name, getattr(result, each.name)) for each in dataclasses.fields(result))
        if not name.startswith("_")
    }


def flags(command):
    parser = argparse.ArgumentParser()
    import_module(f"tailscope_dashboard.commands.{command}").add_arguments(parser)
    return {flag: {} for action in parser._actions for flag in action.option_strings}


def surface():
    made = results()
    found = {name: members(result, dir(result)) for name, result in made.items()}
    found |= {f"{name} fields": fields(each) for name, each in made.items() if dataclasses.is_dataclass(each)}
    found["constructors"] = {name: parameters(type(made[name])) for name in ("selection", "table")}
    for package in (ts, tailscope_data, tailscope_dashboard):
        values = {name: getattr(package, name) for name in package.__all__}
        found[package.__name__] = {
            name: parameters(value) if inspect.isfunction(value) else {} for name, value in values.items()
        }
    found |= {f"{command} flags": flags(command) for command in ("serve", "inspect", "report", "batch")}
    found["batch columns"] = {name: {} for name in made["batch"].frame}
    found["examples"] = {name: {} for name in tailscope_data.EXAMPLES}
    # The best estimates are left out, because their priors may be tuned again.
    published = ("gpd", "gev", "spline", "gumbel", "gev by moments", "pearson", "trend levels")
    answers = {name: made[name].return_level(100) for name in published if name in made}
    answers |= {name: made[name].probability(500, 500) for name in ("isolines", "curves", "spectral")}
    return {"names": found, "answers": answers}


if __name__ == "__main__":
    listed = surface()
    lines = ",\n".join(f"  {json.dumps(name)}: {json.dumps(each)}" for name, each in listed["names"].items())
    print(f'{{"answers": {json.dumps(listed["answers"])},\n "names": {{\n{lines}\n}}}}')
