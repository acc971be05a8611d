"""Pan, zoom, search, drag and click, in the browser. Only a click or a drop reaches the server."""

from collections.abc import Callable
from typing import Any

import streamlit as st
from streamlit.components.v2 import component

_HTML = """<div class="rg-diagram"><div class="tools"><input type="search" list="names"><datalist id="names">
</datalist><button data-do="in">+</button><button data-do="out">−</button><button data-do="fit"></button>
<span class="legend"></span></div><div class="sheet"></div></div>"""

_CSS = """
.rg-diagram { border: 1px solid #D5DAE1; border-radius: 6px; background: #fff; color: #22303C; }
.tools { display: flex; flex-wrap: wrap; gap: 4px; padding: 4px; align-items: center; font-size: 13px; }
.tools input, .tools button { font: inherit; color: inherit; background: #fff; padding: 2px 9px;
  border: 1px solid #C5CBD3; border-radius: 4px; }
.tools input { width: 210px; } .tools input.missed { border-color: #C62828; background: #FCE8E6; }
.legend { margin-left: auto; } .legend span { margin: 0 5px; white-space: nowrap; }
.sheet svg { display: block; width: 100%; height: 100%; cursor: grab; touch-action: none; user-select: none;
  font-family: inherit; }
.far text[font-size]:not(.site, .note, [font-weight]), .far .crowded { visibility: hidden; }
button, [data-kind=line], [data-kind=relay], [data-kind=point] { cursor: pointer; }
[data-kind=station] { cursor: move; }
[data-kind=line]:hover polyline + polyline, .found polyline + polyline {
  stroke: #FFB300; stroke-opacity: .35; }
.found:not([data-kind=line]) { filter: drop-shadow(0 0 4px #FFB300) drop-shadow(0 0 4px #FFB300); }
"""

_JS = """
const views = new Map();  // outlives a rerun, so that a click does not lose the place
export default function ({ data, parentElement: root, setTriggerValue }) {
  const sheet = root.querySelector('.sheet'), search = root.querySelector('input');
  const send = event => setTriggerValue('event', event);
  sheet.style.height = data.height;
  sheet.innerHTML = data.svg;
  const svg = sheet.firstElementChild, whole = svg.getAttribute('viewBox').split(' ').map(Number);
  let view;
  // From afar, as on a map, only the sites are named: in letters that can be read, where there is room.
  const sites = [...svg.querySelectorAll('.site')];
  let lettered;
  const letter = () => {
    const scale = Math.min(sheet.clientWidth / view[2], sheet.clientHeight / view[3]), far = scale < 0.45;
    if (!scale || scale === lettered) return;
    lettered = scale;
    svg.classList.toggle('far', far);
    sites.forEach(site => { site.style.fontSize = far ? `${11 / scale}px` : ''; });
    const kept = [], boxes = far ? sites.map(site => site.getBoundingClientRect()) : [];
    boxes.forEach((b, n) => {
      const hit = kept.some(k => k.left < b.right && b.left < k.right && Math.abs(k.top - b.top) < 10);
      if (!sites[n].classList.toggle('crowded', hit)) kept.push(b);
    });
  };
  const show = box => {
    views.set(data.view, view = box);
    svg.setAttribute('viewBox', box.join(' '));
    letter();
  };
  const spot = e => new DOMPoint(e.clientX, e.clientY).matrixTransform(svg.getScreenCTM().inverse());
  const zoom = (by, x = view[0] + view[2] / 2, y = view[1] + view[3] / 2) => {
    if (by < 1 ? view[2] > 150 : view[2] < 4 * whole[2])
      show([x + (view[0] - x) * by, y + (view[1] - y) * by, view[2] * by, view[3] * by]);
  };
  const fit = () => {  // a small grid is not blown up
    const w = Math.max(whole[2], 800), h = Math.max(whole[3], 360);
    show([whole[0] + (whole[2] - w) / 2, whole[1] + (whole[3] - h) / 2, w, h]);
  };
  const centre = thing => {
    const b = thing.getBBox(), across = sheet.clientWidth || 800, down = sheet.clientHeight || 600;
    const by = Math.max(1.1, (b.width + 200) / across, (b.height + 160) / down);
    const w = across * by, h = down * by;
    const within = (at, size, from, all) =>  // no empty margin while some of the sheet is out of sight
      size > all ? from + (all - size) / 2 : Math.min(Math.max(at - size / 2, from), from + all - size);
    show([within(b.x + b.width / 2, w, whole[0], whole[2]),
      within(b.y + b.height / 2, h, whole[1], whole[3]), w, h]);
  };
  views.has(data.view) ? show(views.get(data.view)) : fit();

  const things = [...svg.querySelectorAll('[data-kind]:not([data-kind=point])')];
  const title = thing => thing.firstElementChild.textContent;
  const name = thing => thing.dataset.kind === 'station' ? title(thing) : thing.dataset.id;
  const find = wanted => {
    const text = wanted.trim().toLowerCase();
    things.forEach(thing => thing.classList.remove('found'));
    const found = text && (things.find(thing => name(thing).toLowerCase() === text)
      || things.find(thing => title(thing).toLowerCase().includes(text)));
    if (found) { found.classList.add('found'); centre(found); }
    return found || !text;
  };
  if (data.focus && views.get('focus') !== data.view + data.focus) find(data.focus);
  views.set('focus', data.view + data.focus);
  search.placeholder = search.ariaLabel = data.search;
  search.classList.toggle('missed', data.missed);
  root.querySelector('datalist').replaceChildren(...[...new Set(things.map(name))].map(n => new Option(n)));
  search.oninput = () => search.classList.toggle('missed', !find(search.value));
  search.onkeydown = e => {
    if (e.key === 'Enter' && !find(search.value)) send({ kind: 'search', id: search.value });
  };
  root.querySelector('[data-do=fit]').textContent = data.fit;
  const actions = { in: () => zoom(0.7), out: () => zoom(1 / 0.7), fit };
  root.querySelectorAll('button').forEach(button => { button.onclick = actions[button.dataset.do]; });
  root.querySelector('.legend').replaceChildren(...data.legend.map(([text, colour]) => {
    const entry = document.createElement('span');
    entry.textContent = text;
    entry.style.color = colour;
    return entry;
  }));

  const fraction = (wire, p) => {
    const length = wire.getTotalLength(), away = [];
    for (let n = 0; n <= 20; n++) {
      const q = wire.getPointAtLength(length * n / 20);
      away.push(Math.hypot(q.x - p.x, q.y - p.y));
    }
    return away.indexOf(Math.min(...away)) / 20;
  };
  const resized = new ResizeObserver(letter);
  resized.observe(sheet);
  let held = null;
  svg.onwheel = e => {
    const p = spot(e);
    e.preventDefault();
    zoom(e.deltaY < 0 ? 0.85 : 1 / 0.85, p.x, p.y);
  };
  svg.onpointerdown = e => {
    if (e.button) return;
    held = { from: spot(e), x: e.clientX, y: e.clientY, thing: e.target.closest('[data-kind]'),
      station: e.target.closest('[data-kind=station]') };
    svg.setPointerCapture(e.pointerId);
  };
  svg.onpointermove = e => {
    if (!held || !(held.moved ||= Math.hypot(e.clientX - held.x, e.clientY - held.y) > 4)) return;
    const p = spot(e), dx = p.x - held.from.x, dy = p.y - held.from.y;
    if (held.station) held.station.setAttribute('transform', `translate(${dx} ${dy})`);
    else show([view[0] - dx, view[1] - dy, view[2], view[3]]);
  };
  svg.onpointercancel = () => { held?.station?.removeAttribute('transform'); held = null; };
  svg.onpointerup = e => {
    if (!held) return;
    const { from, thing, station, moved } = held, p = spot(e), { kind, id } = thing?.dataset ?? {};
    held = null;
    if (moved && station) send({ kind: 'move', id: station.dataset.id, dx: p.x - from.x, dy: p.y - from.y });
    if (moved || !data.clicks.includes(kind)) return;
    send({ kind, id, at: kind === 'line' ? fraction(thing.querySelector('polyline'), p) : 0 });
  };
  return () => resized.disconnect();
}
"""


def viewer(key: str, data: dict[str, Any], on_event: Callable[[dict[str, Any]], None]) -> None:
    def happened() -> None:
        if event := st.session_state[key].get("event"):
            on_event(event)

    # The registry belongs to the running server, which may be newer than this module.
    mount = component("relaygraph_diagram", html=_HTML, css=_CSS, js=_JS)
    mount(key=key, data=data, on_event_change=happened)
