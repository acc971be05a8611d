"""What only a browser shows: links, Back, cookies, uploads, downloads and escaping."""

import time
from dataclasses import replace
from io import BytesIO
from urllib.parse import urlsplit
from zipfile import ZipFile

import docx
import pytest
from playwright.sync_api import expect

from relaygraph import reports
from relaygraph.loader import load_study
from support.small_study import TABLES, write

pytestmark = pytest.mark.xdist_group("browser")
PICKUP, DELAY = "Pickup (A, primary)", "Delay (s)"
# Streamlit loads widgets lazily, so a page still moves after its script has ended.
STILL = """() => new Promise(resolve => {
    const ended = () => document.querySelector('[data-test-script-state="notRunning"]') !== null
    const busy = '[data-stale="true"], [data-testid="stSkeleton"]'
    const watch = new MutationObserver(() => resolve(false))
    watch.observe(document.body, {subtree: true, childList: true})
    setTimeout(() => { watch.disconnect(); resolve(ended() && !document.querySelector(busy)) }, 200)
})"""


def settle(page):
    deadline = time.monotonic() + 60
    while not page.evaluate(STILL):
        assert time.monotonic() < deadline, "the page does not come to rest"
    expect(page.get_by_test_id("stException")).to_have_count(0)


def go(page, name):
    page.locator(f".st-key-go_{name} button").click()
    expect(page.locator(f".st-key-page_{name}")).to_be_visible()
    settle(page)


def press(page, name):
    button = page.get_by_role("button", name=name, exact=True).first
    expect(button).to_be_visible()
    settle(page)  # a click is lost while the page is still being drawn
    button.click()
    settle(page)


def fill(page, label, text):
    page.get_by_label(label, exact=True).fill(text)
    page.keyboard.press("Tab")
    settle(page)


def field(page, label):
    return page.get_by_label(label, exact=True)


def status(page):
    return page.locator(".st-key-status")


def audit_upload(page, paths):
    page.locator("input[type=file]").set_input_files(paths)
    press(page, "Audit it")
    expect(page.locator(".st-key-page_overview")).to_be_visible()
    settle(page)


def notices(page, button):
    """The downloaded Word files, by name."""
    with page.expect_download() as pending:
        page.get_by_role("button", name=button).click()
    with ZipFile(pending.value.path()) as archive:
        return {name: archive.read(name) for name in archive.namelist() if name.endswith(".docx")}


def test_a_reload_keeps_the_work_and_a_link_gives_only_the_point(visit):
    page = visit("page=what_if&relay=R1")
    fill(page, DELAY, "0.9")
    page.reload()
    expect(field(page, DELAY)).to_have_value("0.9")
    expect(status(page)).to_contain_text("not applied yet")
    press(page, "Apply")
    go(page, "pair")
    page.reload()
    expect(status(page)).to_contain_text("Unsaved edits: 1")
    headline = ".rg-title[data-verdict]"
    expect(page.locator(headline)).not_to_have_attribute("data-verdict", "none")

    (cookie,) = (each for each in page.context.cookies() if each["name"] == "relaygraph_visitor")
    assert "backup=R1&primary=R2" in page.url
    assert cookie["value"] not in page.url
    colleague = visit(urlsplit(page.url).query)
    expect(colleague.locator(headline)).to_contain_text("R1 phase current II over R2")
    expect(colleague.locator(headline)).to_have_attribute("data-verdict", "none")  # both wait 0.3 s
    expect(status(colleague)).to_contain_text("No unsaved edits")

    page.go_back()
    expect(field(page, DELAY)).to_have_value("0.9")
    page.go_forward()
    expect(page.locator(headline)).to_be_visible()


def test_two_editors_both_keep_their_changes(visit):
    ann, bob = visit("page=what_if&relay=R1"), visit("page=what_if&relay=R2")
    for page, pickup, number in ((ann, "1300", 2), (bob, "950", 3)):  # the first is the study as served
        fill(page, PICKUP, pickup)
        press(page, "Apply")
        field(page, "Your name").fill("Protection section")
        press(page, "Save as a new revision")
        expect(status(page)).to_contain_text(f"grid@{number}")
        expect(status(page)).to_contain_text("No unsaved edits")
    expect(field(bob, PICKUP)).to_have_value("950")
    bob.goto(bob.url.replace("relay=R2", "relay=R1"))
    expect(field(bob, PICKUP)).to_have_value("1300")


def test_five_buses_from_nothing(visit):
    tables = {
        "buses": TABLES["buses"].replace("D,10", "D,110\nE,110"),
        "sources": TABLES["sources"],
        "lines": TABLES["lines"] + "\nCD,C,D,5,2\nDE,D,E,5,2",
        "relays": "id,bus,element\nR1,A,AB\nR2,B,BC",
        "stages": TABLES["stages"],
    }
    page = visit("page=tables")
    page.get_by_role("button", name="New study").click()
    press(page, "Start from nothing")
    page.keyboard.press("Escape")
    for title, rows in tables.items():
        if title != "buses":
            page.get_by_role("combobox", name="Table").click()
            page.keyboard.type(title)
            page.get_by_role("option", name=title, exact=True).click()
            settle(page)
        if not page.locator("details textarea").is_visible():
            page.get_by_text("Paste rows from Excel").click()
        page.locator("details textarea").fill(rows.replace(",", "\t"))
        press(page, "Add these rows")
    expect(page.get_by_role("combobox", name="Rows")).to_have_value("1-2 / 2")
    page.reload()  # the draft outlasts it
    press(page, "Apply and audit")
    expect(status(page)).to_contain_text("5 buses, 2 relays")


def test_from_uploaded_notices_through_repair_to_downloaded_notices(visit, served, tmp_path):
    study = load_study(served)
    slower = study.with_stages(replace(stage, time_s=0.7) for stage in study.stages)
    page = visit("page=data&upload=notices")
    audit_upload(page, reports.write_notices(tmp_path / "sent", slower, lang="en"))
    go(page, "plan")
    page.get_by_text("Repair what fails").click()
    press(page, "Find a repair")
    page.reload()  # whether the solver has ended or not
    press(page, "Adopt this plan")
    go(page, "documents")
    (folder := tmp_path / "issued").mkdir()
    write(folder, stages=None, **{n: (served / f"{n}.csv").read_bytes() for n in ("lines", "relays")})
    for name, content in notices(page, "All notices").items():
        (folder / name).write_bytes(content)
    repaired = load_study(folder)
    backup, primary = (repaired.stage((relay, "phase_current", 2)) for relay in ("R1", "R2"))
    assert backup.time_s - primary.time_s >= study.options.time_step_s - 1e-9


def test_users_text_stays_text(visit, tmp_path):
    name = "<img src=x onerror=alert(1)> **b** ![i](y) :red[c] {{7*7}}"
    tables = {n: text.replace("R1", name).replace("AB", f"{name}L") for n, text in TABLES.items()}
    tables["stages"] = tables["stages"].replace("1200,0.6", "1200,0.3")
    page = visit("page=data")
    audit_upload(page, list(write(tmp_path, **tables).iterdir()))
    drawn = page.locator("svg text").filter(has_text="<img src=x").first
    expect(drawn).to_be_attached()
    assert drawn.bounding_box()["y"] < 768
    for each in ("overview", "points", "pair", "relay", "path", "what_if", "documents"):
        go(page, each)
        expect(page.locator("img[src=x], img[src=y]")).to_have_count(0)
        if each == "pair":
            expect(page.locator(".rg-title[data-verdict]")).to_contain_text(name)
    words = (docx.Document(BytesIO(each)).element.body for each in notices(page, "All notices").values())
    assert any(name in "".join(body.xpath(".//w:t/text()")) for body in words)
