"""Reads the tables that a link names."""

from contextlib import suppress

from firviz.model.model import Model
from firviz.result.pipeline import Pipeline, table_of
from firviz.tables import Table
from firviz.web.context import Context
from firviz.web.state.data_sets import DataSet
from firviz.web.state.runner import JobRunner
from firviz.web.storage.store import Expired
from firviz.web.view import View


def pipeline_of(context: Context, view: View, runner: JobRunner) -> Pipeline:
    """Build the pipeline on a link's files, without their reviews."""
    new_rows = context.source(view.against) if view.against else None
    source = context.source(view.data).read_by(view.reader)
    if new_rows and (view.reader or new_rows.reader):  # those without a plan follow their table
        new_rows = new_rows.read_by(view.reader or source.reader)
    annotations = context.source(view.annotations) if view.annotations else None
    return Pipeline(source, view.reading(source.reading), new_rows, runner, annotations=annotations)


def fitted_table(context: Context, view: View, until: float = 0.0) -> Table:
    """Return the table that a link fits. Raises `Waiting` while the file is being read."""
    return table_of(opened_source(context, view, until))


def opened_source(context: Context, view: View, until: float = 0.0) -> Table | Model:
    """Return what a link's data are: a table to fit, or a saved model."""
    own = view if view.annotations else view.changed(against=None)
    return pipeline_of(context, own, context.runner(until)).open()


def judged_table(context: Context, view: View, until: float = 0.0) -> tuple[DataSet, Table]:
    """Return the rows that a link judges, as they were read. It needs no fit."""
    pipeline = pipeline_of(context, view, context.runner(until))
    opened, source = pipeline.open(), context.source(view.against or view.data)
    return source, pipeline.read_new_rows(opened) or table_of(opened)


def attached_files(context: Context, view: View) -> list[DataSet]:
    """List the new rows and annotations of a link's table; of a sample, only this visitor's."""
    source, ids = context.source(view.data), []
    if source.is_upload or view.review:
        ids = context.store.attached(source.folder, None if source.is_upload else view.review)
    found = []
    for data in dict.fromkeys(filter(None, [*ids, view.against, view.annotations])):
        with suppress(Expired):
            found.append(context.source(data))
    return [each for each in found if each.is_upload and each.id != source.id]
