"""The bundled samples are GPL data, and say so; but for those that are simulated here."""

import hashlib
import re

import pandas as pd

from firviz.samples import SAMPLES
from harness.serving import ROOT, SAMPLE_FILES
from scripts.write_genes_sample import experiment
from scripts.write_process_sample import faulty_process

LICENCES = SAMPLE_FILES.parent / "licences"
# Of Debian's copies of the texts, which must stay verbatim.
CHECKSUMS = {
    "2": "8177f97513213526df2cf6184d8ff986c675afb514d4e68a404010521b880643",
    "3": "3972dc9744f6499f0f9b2dbf76696f2ae7ad8af9b23dde66d6af86c9dfb36986",
}


def test_each_sample_names_its_package_and_a_licence_whose_text_is_beside_it():
    readme = (ROOT / "README.md").read_text(encoding="utf-8")
    notice = (LICENCES / "README.md").read_text(encoding="utf-8").splitlines()
    for sample in (each for each in SAMPLES.values() if "Simulated" not in each.credit):
        package, version = re.search(r"R package (\w+) \(GPL ≥ (\d)\)$", sample.credit).groups()
        text = (LICENCES / f"GPL-{version}.txt").read_text(encoding="utf-8")
        assert hashlib.sha256(text.encode()).hexdigest() == CHECKSUMS[version]
        (line,) = (line for line in notice if sample.path.name in line)
        assert package in line and f"GPL-{version}.txt" in line
        assert package in readme
    assert "robustHD" in SAMPLES["topgear"].credit
    assert "MIT" not in readme


def test_the_process_is_what_its_script_simulates():
    written = pd.read_csv(SAMPLES["process"].path, parse_dates=["time"])
    pd.testing.assert_frame_equal(written, faulty_process(), check_dtype=False)


def test_the_genes_are_what_their_script_simulates():
    pd.testing.assert_frame_equal(
        pd.read_csv(SAMPLES["genes"].path), experiment(), check_dtype=False
    )
