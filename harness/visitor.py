"""Sends the requests that the page sends, without a browser."""

import base64
import csv
import io
import json
import secrets
import time
from functools import cached_property
from urllib.parse import quote

import requests

_PATIENCE_SECONDS = 120


class Refused(Exception):
    pass


def bits_of(rows):
    value = sum(1 << (row - 1) for row in rows)
    return base64.b64encode(value.to_bytes((value.bit_length() + 7) // 8, "little")).decode()


class Visitor:
    """`client` is Flask's test client, or left out for a server at `url`."""

    def __init__(self, url="/", client=None, query=""):
        self.url, self.client, self.query = url, client, query
        self.seconds = []  # of every request

    def request(self, method, path, **options):
        start = time.perf_counter()
        if self.client:
            with self.client.open(self.url + path, method=method, **options) as response:
                status, content = response.status_code, response.data
        else:
            response = requests.request(
                method, self.url + path, timeout=_PATIENCE_SECONDS, **options
            )
            status, content = response.status_code, response.content
        self.seconds.append(time.perf_counter() - start)
        if status >= 400:
            raise Refused(f"{status}: {content[:200].decode()}")
        return content

    def ask(self, name, **body):
        return json.loads(self.request("POST", f"api/{name}", json={"query": self.query, **body}))

    def call(self, name, **body):
        return _value(_until(lambda: self.ask(name, **body), lambda a: "waiting" not in a))

    def store(self, content, name="table.csv"):
        path = f"api/upload?name={quote(name)}"
        return _value(json.loads(self.request("POST", path, data=content)))

    def upload(self, content, name="table.csv"):
        stored = self.store(content, name)
        assert self.call("check", query=stored["query"]) == {}
        self.query = stored["query"]
        return stored["data"]

    @cached_property
    def callbacks(self):
        return json.loads(self.request("GET", "_dash-dependencies"))

    def run_callback(self, callback, page="compare", **values):
        values["url"] = {"page": page, "query": self.query, "stamp": 1, "epoch": 0}
        values["plots-drawn"] = True

        def filled(dependencies):
            return [{**each, "value": values.get(each["id"])} for each in dependencies]

        outputs = [part.rsplit(".", 1) for part in callback["output"].strip(".").split("...")]
        outputs = [{"id": json.loads(i) if i[0] == "{" else i, "property": p} for i, p in outputs]
        body = {
            "output": callback["output"],
            "outputs": outputs if callback["output"].startswith("..") else outputs[0],
            "inputs": filled(callback["inputs"]),
            "state": filled(callback["state"]),
            "changedPropIds": ["url.data"],
        }
        answer = json.loads(self.request("POST", "_dash-update-component", json=body) or "{}")
        if message := answer.get("sideUpdate", {}).get("message"):
            raise Refused(message["data"]["text"])
        return answer.get("response", {})

    def follow(self, page="compare", **values):
        """One turn of the router."""
        (router,) = (each for each in self.callbacks if "page.children" in each["output"])
        return self.run_callback(router, page, **values)

    def settled(self, page):
        """As `follow`, once nothing is left to wait for."""
        while (answer := self.follow(page))["status"]["data"]["waiting"]:
            pass
        return answer

    def compare(self):
        """Everything that Compare asks for, once the four methods are done."""
        shown = {"data": None}

        def turn():
            answer = self.follow(shown=shown["data"])
            shown.update(answer["shown"])
            return answer

        page = _until(turn, lambda answer: not answer["status"]["data"]["waiting"])
        for callback in self.callbacks:
            if any(part in f".{callback['output']}" for part in _COMPARE_OUTPUTS):
                page |= self.run_callback(callback)
        self.call("rows", set="flagged")
        return page

    def export(self, content="flagged", format="csv", **body):
        address = self.call(
            "export", content=content, format=format, ticket=secrets.token_hex(), **body
        )
        return self.request("GET", address)

    def exported_rows(self, content="flagged", **body):
        text = io.StringIO(self.export(content, **body).decode("utf-8-sig"), newline="")
        return [int(row["row"]) for row in csv.DictReader(text)]

    def findings(self, **body):
        """With every fold opened: `cards` are those of single rows, and `folds` stand apart."""
        page = self.call("findings", **body)
        if opened := {card["id"]: len(card["rows"]) for card in page["cards"] if "parts" in card}:
            page = self.call("findings", **body, opened=opened)
        folds = [card for card in page["cards"] if "parts" in card]
        return page | {"folds": folds, "cards": [c for c in page["cards"] if c not in folds]}

    def edit(self, row, shown=None, **state):
        """As a card on Findings does. `shown` is the row's state as the card had it."""
        edit = {"rows": str(row), "shown": shown, "state": state}
        self.change_review(action="edit", edits=[edit])

    def review(self, action, rows=(), note=""):
        """As the bar on Compare does. Gives the step, for `undo`."""
        return self.change_review(action=action, selection=bits_of(rows), note=note)

    def undo(self, step):
        edits = [{**edit, "shown": edit["state"], "state": edit["shown"]} for edit in step]
        self.change_review(action="edit", edits=edits, isReplay=True)

    def change_review(self, **body):
        answer = self.call("review", **body)
        if answer["token"] not in self.query:
            self.query += f"&review={answer['token']}"
        return answer["edits"]


_COMPARE_OUTPUTS = (".key.", ".finding.", ".context.", ".why.", ".agreement.", ".recipe-command.")


def _until(ask, done):
    deadline = time.monotonic() + _PATIENCE_SECONDS
    while not done(answer := ask()):
        assert time.monotonic() < deadline, f"still waiting: {answer}"
    return answer


def _value(answer):
    if "error" in answer:
        raise Refused(answer["error"])
    return answer["value"]
