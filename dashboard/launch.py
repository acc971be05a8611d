"""Starts the dashboard's server."""

import gc
import sys
import threading
import webbrowser
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

from ..checker import Auditor
from ..loader.files import limits
from ..wording import Language
from .keeping.shelf import Shelf, default_folder


@dataclass(frozen=True)
class Setup:
    """What every visitor starts from. The store is fixed here, so that no visitor can name another."""

    auditor: Auditor
    store: str | None
    lang: Language
    work_folder: Path | None = None

    @cached_property
    def shelf(self) -> Shelf:
        return Shelf(self.work_folder, self.auditor, self.store)


setups: list[Setup] = []


def serve(
    auditor: Auditor,
    *,
    store: str | None = None,
    lang: Language = "en",
    host: str = "127.0.0.1",
    port: int = 8501,
    browser: bool = True,
    work_folder: Path | None = None,
) -> None:
    """Serve this audit until Ctrl-C. Each visitor works on a copy, which is kept in `work_folder`."""
    from streamlit.web import bootstrap

    setups[:] = [Setup(auditor, store, lang, work_folder or default_folder())]
    setups[0].shelf.expire()
    options = {
        "server_address": host,
        "server_port": port,
        "server_headless": True,
        "server_fileWatcherType": "none",
        "server_maxUploadSize": limits.FILE_BYTES // 10**6,
        "browser_gatherUsageStats": False,
        "global_developmentMode": False,
        "logger_hideWelcomeMessage": True,  # which would look up this computer's outside address
        "client_toolbarMode": "minimal",
        "runner_magicEnabled": False,
        "runner_postScriptGC": False,  # it would look through every visitor's audits after each click
        "theme_base": "light",
        "theme_primaryColor": "#1F5FA8",
        "theme_baseFontSize": 15,
    }
    if browser:
        opener = threading.Timer(2, webbrowser.open, [address(host, port)])
        opener.daemon = True
        opener.start()
    gc.freeze()  # the served audit is never garbage
    sys.setswitchinterval(0.001)  # a page waits this long, at each message, for an audit that runs beside it
    bootstrap.load_config_options(options)
    bootstrap.run(str(Path(__file__).with_name("app.py")), False, [], options)


def address(host: str, port: int) -> str:
    return f"http://[{host}]:{port}" if ":" in host else f"http://{host}:{port}"
