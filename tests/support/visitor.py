"""A visitor of the dashboard, without a browser."""

from concurrent.futures import ThreadPoolExecutor
from functools import cache
from pathlib import Path

from streamlit.testing.v1 import AppTest

from relaygraph.checker import Auditor
from relaygraph.dashboard import launch, widgets


@cache
def audited(study):
    """Each visitor works on a copy."""
    return Auditor(study)


class Visitor:
    def __init__(self, study, monkeypatch, store=None):
        monkeypatch.setattr(launch, "setups", [launch.Setup(audited(study), store, "en")])
        self.app = AppTest.from_file(str(Path(launch.__file__).with_name("app.py")), default_timeout=120)
        self.offered, offer = {}, widgets.download

        def noted(label, name, write, **options):
            self.offered[name] = write
            offer(label, name, write, **options)

        monkeypatch.setattr(widgets, "download", noted)
        self.run()
        self.space = self.app.session_state["workspace"]

    def run(self):
        self.offered.clear()
        assert not self.app.run().exception
        work = self.app.session_state["workspace"].work
        if job := work.solving or (work.auditing and work.auditing.job):  # a browser would ask each second
            assert job.is_done(within_s=120)
            self.run()

    @property
    def text(self):
        return "".join(each.proto.body for each in self.app.get("html"))

    def widget(self, kind, label):
        return next(each for each in self.app.get(kind) if each.label == label)

    def press(self, *labels):
        for label in labels:
            self.widget("button", label).click()
            self.run()

    def set(self, kind, label, value):
        self.widget(kind, label).set_value(value)
        self.run()

    def go(self, page, **params):
        self.app.button(key=f"go_{page}").click()
        self.run()
        if params:
            self.app.query_params.update(params)
            self.run()

    def fill(self, texts):
        for label, text in texts.items():
            self.widget("text_input", label).set_value(text)

    def download(self, path):
        """In a thread that has no script, as the server does it."""
        with ThreadPoolExecutor(1) as pool:
            pool.submit(self.offered[path.name], path).result()
        return path
