"""`firviz reproduce`: run the paper's experiments."""

import argparse
import tempfile

from tqdm import tqdm

from firviz.cli.streams import point_to
from firviz.errors import UserError
from firviz.experiments import reproduction
from firviz.experiments.paper.setups import FULL, QUICK
from firviz.experiments.workers import run_trials

_STEPS = 1_000
_BAR = "{desc}: {percentage:3.0f}%|{bar}| {elapsed}, {remaining} to go"


def run(arguments: argparse.Namespace) -> None:
    effort, folder = QUICK if arguments.quick else FULL, arguments.output
    experiments = reproduction.plan(effort, arguments.philips)
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()  # better to know now than after the runs
    except OSError as error:
        raise UserError(f"Cannot write to the folder “{folder}”: {error.strerror}.") from error
    trials = reproduction.trials_of(experiments)
    label = f"Fitting {len(trials):,} tables"
    with tqdm(total=_STEPS, desc=label, bar_format=_BAR, smoothing=0, mininterval=0.5) as bar:
        results = run_trials(trials, lambda share: bar.update(round(_STEPS * share) - bar.n))
    point_to(str(reproduction.write(folder, experiments, results, effort)))
