import io
import json
import re
import shlex
import socket
import subprocess
import sys

import pandas as pd
import pytest

import firviz
from fir_core.methods.table import METHODS
from firviz.cli import main
from firviz.export.recipe import Recipe
from firviz.result import Answer
from firviz.result.pipeline import Pipeline
from firviz.settings import ReadOptions, Settings
from firviz.storage.sources import File
from harness.serving import SAMPLE_FILES
from tests.helpers import (
    MARKUP,
    correlated,
    markup_csv,
    numbers_csv,
    parse_csv,
    philips_file,
    row_numbers,
)

BANKNOTES = SAMPLE_FILES / "banknotes.csv"


@pytest.fixture
def run(capsysbinary):
    def run(*arguments):
        status = main([str(argument) for argument in arguments])
        out, err = capsysbinary.readouterr()
        return status, out.decode(), err.decode()

    return run


def test_flag_writes_firs_rows_to_standard_output_and_words_to_standard_error(run):
    status, out, err = run("flag", BANKNOTES, "--scaling", "none", "--components", 2)
    rows = parse_csv(out)
    assert status == 0
    assert list(rows[0]) == [
        *("row", "Length", "Left", "Right", "Bottom", "Top", "Diagonal"),
        *("reason", "methods_flagging"),
        *(f"{m}_{part}" for m in METHODS for part in ("flagged", "kind", "sd", "od")),
        "fir_strong",
    ]
    assert {13, 23, 61, 71, 80, 87} <= {int(row["row"]) for row in rows}
    assert all(row["fir_flagged"] == "true" and row["reason"] for row in rows)
    assert f"FIR flags {len(rows)} of 100 rows" in err


def test_fir_finds_the_philips_cluster_that_classical_pca_misses(run):
    _, out, _ = run("flag", philips_file(), "--scaling", "standard", "--components", 3, "--json")
    methods, cluster = json.loads(out)["methods"], set(range(491, 566))
    assert cluster <= set(methods["fir"]["flagged"])
    assert len(cluster & set(methods["cpca"]["flagged"])) <= 10


def test_json_describes_the_columns_the_settings_and_each_method(run):
    _, out, err = run("flag", SAMPLE_FILES / "topgear.csv", "--json", "--method", "fir")
    record = json.loads(out)
    assert list(record) == ["rows", "columns", "set_aside", "notes", "settings", "methods"]
    assert record["rows"] == 297
    assert {"name": "BHP", "median": 160, "missing": 4} in record["columns"]
    assert record["set_aside"]["Make"] == "text"
    assert list(record["settings"]) == ["scaling", "alpha", "level", "n_components", "seed"]
    assert list(record["methods"]) == ["fir"]
    assert set(record["methods"]["fir"]["strong"]) < set(record["methods"]["fir"]["flagged"])
    assert "Advice: Where Cylinders is 8" in err


def test_one_method_alone_gives_its_verdicts_among_all_four(run):
    every = parse_csv(run("flag", BANKNOTES, "--all")[1])
    alone = parse_csv(run("flag", BANKNOTES, "--method", "cpca")[1])
    assert len(every) == 100
    assert [row["row"] for row in alone] == [r["row"] for r in every if r["cpca_flagged"] == "true"]
    assert "fir_flagged" not in alone[0]


@pytest.mark.slow
def test_the_suffix_chooses_the_format(run, tmp_path):
    expected = [int(row["row"]) for row in parse_csv(run("flag", BANKNOTES)[1])]
    readers = {
        "csv": lambda path: pd.read_csv(path)["row"],
        "tsv": lambda path: pd.read_table(path)["row"],
        "XLSX": lambda path: pd.read_excel(path, engine="openpyxl")["row"],
        "parquet": lambda path: pd.read_parquet(path)["row"],
        "json": lambda path: json.loads(path.read_text())["methods"]["fir"]["flagged"],
        "html": lambda path: sorted(
            map(int, re.findall(r'<td class="number">(\d+)<', path.read_text(encoding="utf-8")))
        ),
    }
    for suffix, read in readers.items():
        assert run("flag", BANKNOTES, "-o", tmp_path / f"out.{suffix}")[:2] == (0, "")
        assert list(read(tmp_path / f"out.{suffix}")) == expected


@pytest.mark.parametrize("suffix", ["csv", "xlsx", "parquet", "html"])
def test_no_flagged_row_is_a_result_too(run, tmp_path, suffix):
    (tmp_path / "clean.csv").write_bytes(numbers_csv(correlated(200, 3)))
    output = tmp_path / f"out.{suffix}"
    status, _, err = run("flag", tmp_path / "clean.csv", "--level", 0.999999, "-o", output)
    assert status == 0
    assert "Nothing stands out. FIR flags 0 of 200 rows." in err
    assert output.stat().st_size


def test_against_judges_new_rows_from_standard_input(run, monkeypatch):
    new = b"Diagonal,Top,Bottom,Right,Left,Length\n139.6,11,10.7,130.2,130.3,214.8\n"
    new += b"135,11,10.7,130.2,130.3,214.8\n"
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(new)))
    (row,) = parse_csv(run("flag", "-", "--against", BANKNOTES, "--firmness")[1])
    assert (row["row"], row["fir_runs_flagging"]) == ("2", "10")
    assert row["reason"].startswith("Diagonal is 135 where about 139.")


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["absent.csv"], "absent.csv"),
        (["empty.csv"], "empty"),
        (["short.csv"], "at least 5"),
        (["in.csv", "--alpha", "2"], "alpha"),
        (["in.csv", "--alpha", "much"], "--alpha"),
        (["in.csv", "--method", "magic"], "cpca, detmcd, fdb, fir"),
        (["in.csv", "--columns", "Lenght"], "Lenght"),
        (["in.csv", "--label", "nobody"], "nobody"),
        (["in.csv", "--leave-out", "5-x"], "5-x"),
        (["in.csv", "-o", "out.docx"], ".xlsx"),
        (["in.csv", "-o", "nowhere/out.csv"], "nowhere"),
        (["in.csv", "-o", "./in.csv"], "overwrite"),
        (["short.csv", "--against", "in.csv"], "“Length”"),
    ],
)
def test_a_fault_is_one_plain_line_and_status_2(run, tmp_path, monkeypatch, arguments, cause):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "in.csv").write_bytes(BANKNOTES.read_bytes())
    (tmp_path / "empty.csv").touch()
    (tmp_path / "short.csv").write_bytes(numbers_csv(correlated(3, 3)))
    status, out, err = run("flag", *arguments)
    assert (status, out, err.count("\n")) == (2, "", 1)
    assert cause in err


def test_serve_names_a_port_that_is_taken(run, tmp_path, monkeypatch):
    monkeypatch.setenv("FIRVIZ_DATA_DIR", str(tmp_path))
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        status, out, err = run("serve", "--port", port)
    assert (status, out, err.count("\n")) == (2, "", 1)
    assert f"{port} is in use" in err and "--port" in err


@pytest.mark.slow
def test_a_reader_that_stops_early_is_no_error(tmp_path):
    (tmp_path / "long.csv").write_bytes(numbers_csv(correlated(3000, 3)))
    command = [sys.executable, "-m", "firviz", "flag", tmp_path / "long.csv", "--all"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        process.stdout.readline()
        process.stdout.close()
        assert b"Error" not in process.stderr.read()
    assert process.returncode == 0


@pytest.mark.slow
@pytest.mark.parametrize(
    "settings",
    [
        Settings(),
        Settings(columns=tuple(MARKUP[3:]), log=(MARKUP[5],), leave_out=(4, 5, 9), level=0.9),
        Settings(exclude=(MARKUP[5],), alpha=0.6, batch_size=12, guard=False, seed=3),
        Settings(scaling="none", n_components=3),
    ],
)
def test_the_shown_command_and_python_lines_give_the_same_rows(
    run, tmp_path, monkeypatch, settings
):
    monkeypatch.chdir(tmp_path)
    name, reading = "-it's mine.csv", ReadOptions(separator="comma", header_row=1)
    (tmp_path / name).write_bytes(markup_csv())
    pipeline = Pipeline(File(name, tmp_path / name), reading)
    analysis = pipeline.analyse(pipeline.read(), settings, METHODS)
    recipe, variables = Recipe.of(Answer(pipeline, analysis)), {}
    exec(recipe.python(), variables)
    from_terminal = parse_csv(run(*shlex.split(recipe.command())[1:])[1])

    flagged = analysis.lead.result.flagged
    assert variables["rows"]["row"].tolist() == row_numbers(flagged)
    assert [int(row["row"]) for row in from_terminal] == row_numbers(flagged)
    distances = analysis.lead.result.score_distances[flagged]
    assert [float(row["fir_sd"]) for row in from_terminal] == pytest.approx(distances)


def test_the_python_function_gives_numbers_notes_and_plain_errors():
    rows = firviz.flag(SAMPLE_FILES / "topgear.csv", methods="fir", all_rows=True)
    assert (len(rows), rows["MPG"][41], rows["Model"][41]) == (297, 470.0, "i3")
    assert any("gaps" in note for note in rows.attrs["notes"])
    with pytest.raises(firviz.UserError, match="Colour"):
        firviz.flag(BANKNOTES, columns=["Colour"])
