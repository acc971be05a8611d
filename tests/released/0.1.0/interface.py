#!/usr/bin/env python3
"""What relaygraph 0.1.0 promised: each part's `__all__`, the commands, their flags, and the JSON's keys.

    python interface.py

It uses `relaygraph` from PATH and the Python that runs it, in a scratch folder, and exits with 1 if a name,
member, parameter, command, flag, choice or key is gone, or if a call that worked now needs more.
Additions and corrected results pass. Never record PROMISED anew: a later release gets its own folder.
The dashboard and pandapower are run only if their extras are installed; their names and flags are always checked.
"""

import contextlib
import dataclasses
import importlib
import importlib.util
import inspect
import io
import json
import os
import re
import shlex
import shutil
import socket
import subprocess
import sys
import tempfile
import time
import typing
import urllib.request
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from datetime import date
from pathlib import Path

# RA's stage III waits 0.4 s: too short for RB (`none`) and only just enough for RD (`partial`).
FEEDER = {
    "buses": "id,kv,substation,region,load_mw A,35,Head,North,0 B,35,Fork,North,1 C,35,,North,2 D,35,,North,2",
    "sources": "id,bus,x1_ohm S,A,3",
    "lines": "id,from_bus,to_bus,length_km,x1_ohm,max_load_a AB,A,B,15,6,100 BC,B,C,40,16,60 BD,B,D,40,16,60",
    "relays": "id,bus,element RA,A,AB RB,B,BC RD,B,BD",
    "stages": "relay,function,stage,pickup_a,time_s,directional"
    " RA,phase_current,1,3200,0,no RA,phase_current,2,1300,0.3,no RA,phase_current,3,350,0.4,no"
    " RB,phase_current,1,1150,0,no RB,phase_current,2,450,0.3,no RB,phase_current,3,200,0.9,no"
    " RD,phase_current,1,1150,0,no RD,phase_current,2,450,0.1,no RD,phase_current,3,200,0.9,no",
}
PLANNING = (
    "--ceiling 35=3 --lock RD --pin RA RB --forbid RA RD --priority C=2 --least-tms 0.05 --positions all"
    " --outages 0 --time-step 0.3 --time-limit 20 --top 5"
)
POINT = "f RA RB --function phase_current --stage 3"
# Each runs with --format json --lang en --store s.db, in this order.
COMMANDS = [
    "demo --save district --force",
    "demo --out demo.html",
    "template blank.xlsx",
    "template --out blank.xlsx --force",
    "validate feeder",
    "validate broken",
    "audit district --out a.xlsx --all --jobs 1",
    "audit feeder --out a.csv --region North --substation Head --kv 35 --voltage 35 --verdict none"
    " --verdict unknown --verdict partial --verdict full --select PC --ignore NW --top 3 --outages 1 --time-step 0.25",
    "explain feeder RA RB --outages 0 --time-step 0.3",
    "pairs feeder",
    "fault feeder --on BC --at 0.5 --type 2ph --mode weak --open RD --resistance 1 --sequence --fail RB --fail-relay RD",
    "fault district --on {transformer} --at 1 --toward {low_bus} --type 1ph",
    "results feeder --out results.csv --positions 3",
    "rules PC",
    "breakpoints district --time-limit 20 --top 3",
    f"plan feeder --aim full --afresh --out planned --report plan.html {PLANNING}",
    "plan feeder --aim none",
    "plan feeder --lock RA --lock RB",
    f"settings feeder --blank-only --out set --report set.xlsx {PLANNING}",
    "settings feeder",
    "store save feeder --name f --note first --by someone",
    f"store accept {POINT} --clause '5.3.2 b' --reason spur --review-by 2001-01-01 --by someone --approved-by someone",
    "audit f",
    "store save changed --name f",
    "store list f",
    "store query f@1 uncoordinated North",
    "store query f@1 backups RB",
    "store query f@1 no-backup",
    "store query f@1 outage BC",
    "store query f@1 setting RB",
    "store report f@1 --audit 1 --out stored.json",
    "store export f@1 --out exported --force",
    "diff f@1 f@2 --out diff.xlsx --outages 0 --time-step 0.3 --jobs 1",
    f"store withdraw {POINT} --reason regraded --by someone",
    "store history f",
    "store delete f",
    "import net.json --out imported --iec --force",
]
DASHBOARD = (
    "dashboard feeder --host 127.0.0.1 --port {port} --no-browser --outages 0 --time-step 0.3 --jobs 1"
)

PROGRAM = os.path.abspath(shutil.which("relaygraph") or sys.exit("relaygraph is not on PATH"))
failures, passed, skipped = [], [], []


def check(holds, what):
    (passed if holds else failures).append(what)
    return holds


def has(extra):
    return importlib.util.find_spec(extra) is not None


def part(name):
    return importlib.import_module(f"relaygraph.{name}")


def run(*words):
    return subprocess.run([PROGRAM, *words], capture_output=True, encoding="utf-8", timeout=600)


def command_of(words):
    return " ".join(words[: 2 if words[0] == "store" else 1])


def key_paths(value, at=""):
    if isinstance(value, list):
        return {path for item in value for path in key_paths(item, at + "[]")}
    if isinstance(value, dict):
        named = {f"{at}.{key}".lstrip("."): item for key, item in value.items()}
        return set(named).union(*(key_paths(item, path) for path, item in named.items()))
    return set()


def parameters(thing):
    """As a signature is written, with `=` after each that may be left out."""
    found, words = list(inspect.signature(thing).parameters.values()), []
    for place, each in enumerate(found):
        if each.kind is each.KEYWORD_ONLY and not any(word.startswith("*") for word in words):
            words.append("*")
        stars = {each.VAR_POSITIONAL: "*", each.VAR_KEYWORD: "**"}.get(each.kind, "")
        words.append(stars + each.name + "=" * (each.default is not each.empty))
        if each.kind is each.POSITIONAL_ONLY and all(p.kind is not each.kind for p in found[place + 1 :]):
            words.append("/")
    return words


def check_signature(name, thing, promised):
    """The fullest and the shortest call of then must bind as they did, by position and by name."""
    now, then = inspect.signature(thing), promised.split()
    names = [word.rstrip("=") for word in then if word[0] not in "*/"]
    ahead = [w.rstrip("=") for w in then[: then.index("*") if "*" in then else None] if w[0] not in "*/"]
    nameless = names[: then.index("/")] if "/" in then else []
    needed = [word for word in then if word in names]
    for given, in_order in ((names, ahead), (names, nameless), (needed, ahead)):
        try:
            named = {each: each for each in given if each not in in_order}
            bound = now.bind(*(each for each in given if each in in_order), **named).arguments
            lost = [each for each in given if each not in nameless and bound.get(each) != each]
        except TypeError as error:
            lost = [str(error)]
        if lost:
            return check(False, f"{name}({promised}): {', '.join(lost)}")
    stars = {word.count("*") for word in parameters(thing) if word != "*"}
    return check(all(word.count("*") in stars for word in then if word[0] == "*" and word != "*"), name)


def members(kind):
    return (
        {*dir(kind), *(field.name for field in dataclasses.fields(kind))}
        if dataclasses.is_dataclass(kind)
        else set(dir(kind))
    )


def check_names(promised):
    for name, then in promised.items():
        module, _, own = name.partition(".")
        if not check(own in part(module).__all__ and hasattr(part(module), own), f"{name} is in __all__"):
            continue
        thing = getattr(part(module), own)
        if "call" in then:
            check_signature(name, thing, then["call"])
        for member in then.get("has", "").split():
            check(member in members(thing), f"{name}.{member}")
        for method, call in then.get("methods", {}).items():
            if check(hasattr(thing, method), f"{name}.{method}"):
                check_signature(f"{name}.{method}", getattr(thing, method), call)


def write_inputs():
    changed = FEEDER["stages"].replace("2,450,0.3", "2,900,0.3").replace("2,450,0.1", "2,450,0.3")
    variants = {
        "feeder": {},
        "changed": {"stages": changed, "lines": FEEDER["lines"].replace("15,6,100", "15,6,110")},
        "broken": {"relays": FEEDER["relays"] + " RX,B,nothing", "sources": "id,bus,x1_ohm,colour S,A,3,red"},
    }
    for folder, tables in variants.items():
        Path(folder).mkdir()
        for table, rows in (FEEDER | tables).items():
            Path(folder, f"{table}.csv").write_text("\n".join(rows.split()) + "\n", "utf-8")
    if has("pandapower"):
        import pandapower

        net = pandapower.create_empty_network()
        a, b = (pandapower.create_bus(net, 35, name=name) for name in "AB")
        pandapower.create_ext_grid(net, a, s_sc_max_mva=400, rx_max=0.1)
        pandapower.create_line_from_parameters(net, a, b, 10, 0.1, 0.4, 0, 0.3)
        pandapower.to_json(net, "net.json")


def use_python():
    """Calls every function and method, and returns what was made, so that each class is met for real."""
    wording, model, loader, queries = map(part, ("wording", "model", "loader", "queries"))
    faults, checker, planner, reports = map(part, ("faults", "checker", "planner", "reports"))
    check({"en", "zh"} <= set(wording.LANGUAGES) & set(typing.get_args(wording.Language)), "languages")
    text = wording.Text.of("terms.full")
    check(text.say("zh") == wording.say("terms.full", "zh") != text.say("en"), "wording.say")

    loaded, demo = loader.read_study("feeder", blank_settings=False), loader.demo_study()
    study = loader.load_study("feeder", blank_settings=False)
    loader.write_study(study, "py.xlsx", lang="zh")
    loader.write_template("py-template", lang="en")
    check(
        loader.checksum(loader.load_study("py.xlsx")) == loader.checksum(study),
        "a workbook keeps the checksum",
    )
    made = [text, loaded, demo, loader.validate_study(study, blank_settings=False)]
    for wrong, error in (
        (lambda: loader.load_study("broken"), loader.StudyError),
        (lambda: queries.open_store("py.db").load("absent"), queries.StoreError),
        (lambda: study.require_relay("absent"), model.InputError),
    ):
        try:
            check(not wrong(), f"{error.__name__} is raised")
        except error as raised:
            check(
                isinstance(raised, model.InputError) and raised.say("zh"),
                f"{error.__name__} is an InputError",
            )
            made += [raised, getattr(raised, "problems", ())]
    if has("pandapower"):
        imported, remarks = loader.import_pandapower("net.json", iec=False)
        check(len(imported.buses) == 2, "import_pandapower")

    pairs = queries.find_pairs(study, store=None, latent=False)
    check({(p.backup, p.primary) for p in pairs} == {("RA", "RB"), ("RA", "RD")}, "find_pairs")
    fault = model.Fault(on="BC", at=0.5, type="3ph")
    currents = faults.calculate(study, fault)
    check(abs(currents.fault_current_a - 37000 / 3**0.5 / (3 + 6 + 8)) < 1, "calculate")
    made += [
        pairs,
        currents,
        faults.modes_for(study, "RA", "RB"),
        faults.fault_results(study, pairs, positions=2),
    ]

    with ThreadPoolExecutor(1) as executor:
        options = {"outages": 0, "time_step_s": 0.3, "select": ["PC"], "ignore": ["NW"], "passed": True}
        made.append(checker.audit(study, store=None, executor=executor, progress=lambda *_: None, **options))
    auditor = checker.Auditor(study, jobs=1)
    before, other = auditor.audit, auditor.copy()
    worst = next(c for c in checker.check_pair(study, "RA", "RB").checks if c.verdict == "none")
    after = other.change(checker.remedied(study, "RA", worst, by="time"))
    check(after.pair["RA", "RB"].verdict == "full" and auditor.audit == before, "remedied and change")
    entry = model.Accepted(
        backup="RA", primary="RB", clause="5.3.2 b", reason="spur", review_by=date(2001, 1, 1)
    )
    made += [auditor, auditor.copy().accept(entry), auditor.check_pair("RA", "RD"), checker.audit(demo)]
    made += [
        checker.compare(study, other.study, before, after),
        checker.pair_profile(study, "RA", "RB", type="2ph"),
    ]
    made.append(checker.trip_sequence(study, fault, fail=["RB"], fail_relay=[]))

    with queries.open_store("py.db") as store:
        made += [store, store.save(study, "f", by="someone", note="first"), store.revisions("f")]
        made += [
            store.save_audit("f", 1, before, by="someone"),
            store.audits("f"),
            store.load_audit("f", 1, 1),
        ]
        check(store.load("f", 1) == study and store.query("f", "uncoordinated", revision=1), "Store")
        made += [
            store.accept("f", entry),
            store.withdraw("f", "RA", "RB", reason="regraded"),
            store.decisions("f"),
        ]
        store.delete("f")
    store.close()

    locked = study.with_stages(replace(stage, locked=True) for stage in study.stages)
    made += [
        planner.breakpoints(study, time_limit_s=20),
        planner.plan(study, aim="full"),
        planner.plan(locked),
    ]
    made.append(planner.settings(study, blank_only=False))
    reports.write_report("py.html", study, before, lang="zh", limits=["A limit"])
    check("RA" in reports.explain(study, "RA", "RB", lang="en") and Path("py.html").exists(), "reports")
    check(reports.audit_data(study, before, lang="en")["format_version"] == 1, "audit_data")

    sys.argv = ["relaygraph", "--version"]
    with contextlib.redirect_stdout(io.TextIOWrapper(io.BytesIO())), contextlib.suppress(SystemExit):
        part("cli").main()
    return [
        *made,
        model.StageKey("RA", "phase_current", 1),
        model.Device(id="AR", kind="reclosing", relay="RA"),
        model.DeviceSetting(device="AR", item="time_s", value=1.0),
        model.Ceiling(kv=35, time_s=2.0),
        model.PairOverride(backup="RA", primary="RB", action="remove"),
        model.PlanPoint(backup="RA", primary="RB", action="pin"),
    ]


def kinds_in(value, found):
    found.add(type(value))
    if dataclasses.is_dataclass(value):
        value = [getattr(value, field.name) for field in dataclasses.fields(value)]
    for item in value if isinstance(value, list | tuple) else ():
        kinds_in(item, found)
    return found


def use_commands():
    """The keys that each command gave."""
    transformer, keys = part("loader").demo_study().transformers[0], {}
    for line in COMMANDS:
        if line.startswith("import") and not has("pandapower"):
            skipped.append("import")
            continue
        words = shlex.split(line.format(transformer=transformer.id, low_bus=transformer.lv_bus))
        done = run(*words, "--format", "json", "--lang", "en", "--store", "s.db")
        allowed = (
            (2,)
            if "broken" in words
            else (0, 1)
            if words[0] in ("audit", "plan", "settings", "diff")
            else (0,)
        )
        if check(done.returncode in allowed and done.stdout.startswith("{"), f"{line}: {done.stderr[-300:]}"):
            data = json.loads(done.stdout)
            check(data.get("format_version") == 1, f"{line}: format_version")
            keys.setdefault(command_of(words), set()).update(key_paths(data))
    if check(Path("stored.json").exists(), "store report writes its file"):
        keys["store report, the file"] = key_paths(json.loads(Path("stored.json").read_bytes()))
    check(run("--version").stdout.startswith("relaygraph "), "--version")
    done = run("--lang", "zh", "--store", "s.db", "audit", "feeder", "--format", "text")
    check(done.returncode == 1 and "不配合" in done.stdout, "flags before the command, and status 1")
    return keys


def use_dashboard():
    """The command calls `dashboard.serve`."""
    if not (has("streamlit") and has("plotly")):
        return skipped.append("dashboard")
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
    server = subprocess.Popen([PROGRAM, *DASHBOARD.format(port=port).split()], **quiet)
    direct, up, deadline = (
        urllib.request.build_opener(urllib.request.ProxyHandler({})),
        False,
        time.time() + 180,
    )
    try:
        while not up and server.poll() is None and time.time() < deadline:
            time.sleep(0.3)
            with contextlib.suppress(OSError), direct.open(f"http://127.0.0.1:{port}/", timeout=10) as answer:
                up = answer.status == 200
    finally:
        server.kill()
        server.wait()
    check(up, "the dashboard answers")


def check_flags(promised):
    for command, words in promised.items():
        done = run(*command.split(), "-h")
        offered = set(re.findall(r"[\w-]+", done.stdout)) if done.returncode == 0 else ()
        for word in words.split():
            check(word in offered, f"relaygraph {command} offers {word}")


def check_python(promised):
    met = kinds_in(use_python(), set())
    for name in promised:
        module, _, own = name.partition(".")
        if inspect.isclass(kind := getattr(part(module), own, None)):
            check(kind in met, f"{name} is met in use")


def check_keys(promised):
    found = use_commands()
    for command, paths in promised.items():
        for path in paths.split() if command not in skipped else ():
            check(path in found.get(command, ()), f"the JSON of {command} has {path}")


def main(promised):
    for name in [name for name in os.environ if name.startswith(("RELAYGRAPH_", "NEO4J_"))]:
        del os.environ[name]
    os.environ |= {"PYTHONUTF8": "1", "OPENBLAS_NUM_THREADS": "1"}
    with tempfile.TemporaryDirectory(prefix="api-v1-") as scratch, contextlib.chdir(scratch):
        write_inputs()
        for step, *given in (
            (check_names, promised["names"]),
            (check_python, promised["names"]),
            (check_flags, promised["flags"]),
            (check_keys, promised["keys"]),
            (use_dashboard,),
        ):
            try:
                step(*given)
            except Exception as error:
                check(False, f"{step.__name__}: {error!r}")
    for failure in failures:
        print("BROKEN:", failure)
    print(f"{len(passed)} passed, {len(failures)} failed, {len(skipped)} skipped")
    return 1 if failures else 0


# Recorded from 0.1.0 (commit ebc7302).
PROMISED = {'names': {'wording.LANGUAGES': {},
           'wording.Language': {},
           'wording.Text': {'call': 'key values=',
                            'has': 'key values',
                            'methods': {'of': 'key / **values', 'say': 'self lang='}},
           'wording.say': {'call': 'key lang= / **values'},
           'model.Accepted': {'call': '* backup primary function= stage= clause reason approved_by= '
                                      'review_by= status= accepted_on= verdict= margin_s=',
                              'has': 'accepted_on approved_by backup clause function margin_s primary reason '
                                     'review_by stage status verdict',
                              'methods': {'matches': 'self function stage'}},
           'model.Audit': {'call': '* pairs= findings= notices= options= given_faults_only=',
                           'has': 'clean findings given_faults_only notices options pair pairs summary'},
           'model.Bus': {'call': '* id kv base_kv= substation= region= load_mw= priority=',
                         'has': 'base_kv calculation_kv id kv load_mw priority region substation'},
           'model.Ceiling': {'call': '* kv time_s', 'has': 'kv time_s'},
           'model.Check': {'call': '* function stage verdict accepted= proposed= clause= margin_s= witness= '
                                   'stretches= remedy= allowances= missing= loss=',
                           'has': 'accepted allowances clause function loss margin_s missing proposed remedy '
                                  'stage stretches verdict witness'},
           'model.Coupling': {'call': '* line_a line_b x0m_ohm r0m_ohm= same_tower= start_a= end_a= start_b= '
                                      'end_b=',
                              'has': 'end_a end_b line_a line_b r0m_ohm same_tower start_a start_b x0m_ohm'},
           'model.Device': {'call': '* id kind relay= bus=', 'has': 'bus id kind relay'},
           'model.DeviceSetting': {'call': '* device item value', 'has': 'device item value'},
           'model.EarthingTransformer': {'call': '* id bus x0_ohm r0_ohm= rn_ohm= xn_ohm= sn_mva= '
                                                 'in_service=',
                                         'has': 'bus buses id in_service r0_ohm rn_ohm sn_mva x0_ohm xn_ohm'},
           'model.Fault': {'call': '* on at= type= mode= open= toward= resistance_ohm=',
                           'has': 'at mode on open resistance_ohm toward type'},
           'model.FaultResult': {'call': '* mode element position= type relay phase_current_a= '
                                         'earth_current_a= phase_impedance_ohm= earth_impedance_ohm= '
                                         'direction= earth_direction= open= toward=',
                                 'has': 'direction earth_current_a earth_direction earth_impedance_ohm '
                                        'element mode open phase_current_a phase_impedance_ohm position '
                                        'relay toward type'},
           'model.Finding': {'call': '* code clause level status subject relay= function= stage= value= '
                                     'limit= unit= witness= detail= missing= waiver=',
                             'has': 'clause code detail function level limit missing relay stage status '
                                    'subject unit value waiver witness'},
           'model.InputError': {'call': 'text', 'methods': {'say': 'self lang='}},
           'model.Line': {'call': '* id from_bus to_bus length_km x1_ohm= r1_ohm= x0_ohm= r0_ohm= '
                                  'max_load_a= in_service= kind= collector= thermal_limit_a= '
                                  'capacitive_current_a=',
                          'has': 'buses capacitive_current_a collector from_bus id in_service kind length_km '
                                 'max_load_a r0_ohm r1_ohm thermal_limit_a to_bus x0_ohm x1_ohm z0_ohm '
                                 'z1_ohm'},
           'model.Loss': {'call': '* excess_mw buses saved_by_sequence=',
                          'has': 'buses excess_mw saved_by_sequence'},
           'model.Mode': {'call': '* id sources= out= earthed=', 'has': 'earthed id out sources'},
           'model.Notice': {'call': '* kind backup primary function= stage= text',
                            'has': 'backup function kind primary stage text'},
           'model.Options': {'call': '* time_step_s= current_factor= phase_line_factor= earth_line_factor= '
                                     'distance_factor= transformer_factor= outages= positions= '
                                     'swing_angle_deg=',
                             'has': 'current_factor distance_factor earth_line_factor outages '
                                    'phase_line_factor positions swing_angle_deg time_step_s '
                                    'transformer_factor'},
           'model.Pair': {'call': '* backup primary behind= phase_fed= earth_fed=',
                          'has': 'backup behind earth_fed phase_fed primary'},
           'model.PairOverride': {'call': '* backup primary action=', 'has': 'action backup primary'},
           'model.PairResult': {'call': '* backup primary verdict behind= accepted= checks= missing=',
                                'has': 'accepted backup behind blocks checks missing primary verdict'},
           'model.PlanPoint': {'call': '* backup primary action', 'has': 'action backup primary'},
           'model.Reading': {'call': '* stage measured time_s phase_current_a earth_current_a',
                             'has': 'earth_current_a measured phase_current_a stage time_s'},
           'model.Relay': {'call': '* id bus element faces= ct_ratio= vt_ratio= earth_ct_ratio= '
                                   'time_ceiling_s= time_resolution_s= tms_resolution=',
                           'has': 'bus ct_ratio earth_ct_ratio element faces id time_ceiling_s '
                                  'time_resolution_s tms_resolution vt_ratio',
                           'methods': {'secondary': 'self function primary'}},
           'model.Remedy': {'call': '* pickup_a= reach_ohm= time_s= tms= near_sensitivity= '
                                    'near_sensitivity_after= far_sensitivity= far_sensitivity_after=',
                            'has': 'far_sensitivity far_sensitivity_after near_sensitivity '
                                   'near_sensitivity_after pickup_a reach_ohm time_s tms'},
           'model.Source': {'call': '* id bus x1_ohm= r1_ohm= x0_ohm= r0_ohm= weak_x1_ohm= weak_x0_ohm= '
                                    'kind= sn_mva= current_limit_pu= plant= in_service=',
                            'has': 'bus buses current_limit_pu id in_service kind plant r0_ohm r1_ohm sn_mva '
                                   'weak_x0_ohm weak_x1_ohm x0_ohm x1_ohm'},
           'model.Stage': {'call': '* relay function stage pickup_a= reach_ohm= time_s= curve= tms= '
                                   'directional= enabled= dependable= shape= resistance_ohm= '
                                   'undervoltage_pu= negative_voltage_pu= swing_blocking= coupler_time_s= '
                                   'all_sides_time_s= while_closed= locked=',
                           'has': 'all_sides_time_s blanks coupler_time_s curve dependable directional '
                                  'enabled function is_directional is_distance is_earth key locked '
                                  'negative_voltage_pu pickup_a reach_ohm relay resistance_ohm setting shape '
                                  'stage swing_blocking time_s tms undervoltage_pu while_closed'},
           'model.StageKey': {'call': 'relay function stage', 'has': 'function relay stage'},
           'model.Stretch': {'call': '* on start end toward= length_km=',
                             'has': 'end length_km on start toward'},
           'model.Study': {'call': '* name= buses= sources= lines= couplings= transformers= '
                                   'earthing_transformers= switches= relays= stages= modes= accepted= '
                                   'devices= device_settings= waivers= fault_results= pairs= ceilings= '
                                   'plan_points= options=',
                           'has': 'accepted bus buses ceilings couplings device_settings devices '
                                  'earthing_transformers element elements_at fault_results lines modes name '
                                  'options pairs plan_points relay relays relays_on results_of sources '
                                  'stages stages_of switches transformers waivers',
                           'methods': {'require_relay': 'self relay',
                                       'stage': 'self key',
                                       'with_stages': 'self stages',
                                       'without': 'self element'}},
           'model.Switch': {'call': '* id from_bus to_bus closed=',
                            'has': 'buses closed from_bus id in_service to_bus'},
           'model.Transformer': {'call': '* id hv_bus lv_bus mv_bus= sn_mva vector_group uk_hl_pct= '
                                         'uk_hm_pct= uk_ml_pct= ur_hl_pct= ur_hm_pct= ur_ml_pct= uk0_hl_pct= '
                                         'uk0_hm_pct= uk0_ml_pct= x0_magnetising_pct= hv_rn_ohm= hv_xn_ohm= '
                                         'mv_rn_ohm= mv_xn_ohm= lv_rn_ohm= lv_xn_ohm= auto= traction= '
                                         'withstand_pu= max_load_mva= in_service=',
                                 'has': 'auto buses hv_bus hv_rn_ohm hv_xn_ohm id in_service lv_bus '
                                        'lv_rn_ohm lv_xn_ohm max_load_mva mv_bus mv_rn_ohm mv_xn_ohm sn_mva '
                                        'traction uk0_hl_pct uk0_hm_pct uk0_ml_pct uk_hl_pct uk_hm_pct '
                                        'uk_ml_pct ur_hl_pct ur_hm_pct ur_ml_pct vector_group windings '
                                        'withstand_pu x0_magnetising_pct'},
           'model.Waiver': {'call': '* code subject= reason approved_by=',
                            'has': 'approved_by code reason subject'},
           'model.Witness': {'call': '* fault test backup primary branch_factor compared limit factor '
                                     'line_factor= line_ohm= sensitivity=',
                             'has': 'backup branch_factor compared factor fault limit line_factor line_ohm '
                                    'primary sensitivity test'},
           'loader.Loaded': {'call': 'study warnings', 'has': 'study warnings'},
           'loader.Problem': {'call': 'file sheet row column value text remedy=',
                              'has': 'column file remedy row sheet text value',
                              'methods': {'say': 'self lang='}},
           'loader.StudyError': {'call': 'problems warnings=', 'methods': {'say': 'self lang= most='}},
           'loader.checksum': {'call': 'study'},
           'loader.demo_study': {'call': ''},
           'loader.import_pandapower': {'call': 'network * iec='},
           'loader.load_study': {'call': 'path * blank_settings='},
           'loader.read_study': {'call': 'path * blank_settings='},
           'loader.validate_study': {'call': 'study * blank_settings='},
           'loader.write_study': {'call': 'study path * lang='},
           'loader.write_template': {'call': 'path * lang='},
           'queries.Decision': {'call': '* name revision action entry saved_at saved_by reason',
                                'has': 'action entry name reason revision saved_at saved_by'},
           'queries.Revision': {'call': '* name number saved_at saved_by program note buses relays',
                                'has': 'buses name note number program relays saved_at saved_by'},
           'queries.Store': {'methods': {'accept': 'self name entry * by=',
                                         'audits': 'self name',
                                         'close': 'self',
                                         'decisions': 'self name',
                                         'delete': 'self name',
                                         'load': 'self name revision=',
                                         'load_audit': 'self name revision= number=',
                                         'query': 'self name question subject= * revision=',
                                         'revisions': 'self name=',
                                         'save': 'self study name * by= note=',
                                         'save_audit': 'self name revision audit * by= select= ignore=',
                                         'withdraw': 'self name backup primary function= stage= * reason '
                                                     'by='}},
           'queries.StoreError': {'call': 'text', 'methods': {'say': 'self lang='}},
           'queries.StoredAudit': {'call': '* name revision number saved_at saved_by program options select '
                                           'ignore summary clean',
                                   'has': 'clean ignore name number options program revision saved_at '
                                          'saved_by select summary'},
           'queries.find_pairs': {'call': 'study * store= latent='},
           'queries.open_store': {'call': 'target'},
           'faults.FaultCurrents': {'call': '* fault fault_current_a earth_fault_current_a fault_currents_a '
                                            'relays',
                                    'has': 'earth_fault_current_a fault fault_current_a fault_currents_a '
                                           'relays'},
           'faults.RelayCurrents': {'call': '* id phase_current_a earth_current_a phase_currents_a '
                                            'phase_voltages_kv phase_forward earth_forward '
                                            'phase_impedance_ohm earth_impedance_ohm',
                                    'has': 'earth_current_a earth_forward earth_impedance_ohm id '
                                           'phase_current_a phase_currents_a phase_forward '
                                           'phase_impedance_ohm phase_voltages_kv'},
           'faults.calculate': {'call': 'study fault'},
           'faults.fault_results': {'call': 'study pairs * positions= most_rows='},
           'faults.modes_for': {'call': 'study backup primary'},
           'checker.Auditor': {'call': 'study * store= outages= time_step_s= select= ignore= passed= jobs= '
                                       'executor= progress=',
                               'has': 'audit study',
                               'methods': {'accept': 'self *entries',
                                           'change': 'self *stages',
                                           'check_pair': 'self backup primary',
                                           'copy': 'self'}},
           'checker.Diff': {'call': '* settings= edits= points= findings= laxer=',
                            'has': 'edits findings got_worse laxer points settings summary'},
           'checker.Profile': {'call': '* backup primary mode type open segments',
                               'has': 'backup mode open primary segments type'},
           'checker.TripSequence': {'call': '* fault steps cleared cleared_s lost_buses lost_mw excess_buses '
                                            'excess_mw missing',
                                    'has': 'cleared cleared_s excess_buses excess_mw fault lost_buses '
                                           'lost_mw missing steps'},
           'checker.audit': {'call': 'study * store= outages= time_step_s= select= ignore= passed= jobs= '
                                     'executor= progress='},
           'checker.check_pair': {'call': 'study backup primary * store='},
           'checker.compare': {'call': 'before after before_audit after_audit'},
           'checker.pair_profile': {'call': 'study backup primary * mode= type= open= toward= on= behind='},
           'checker.remedied': {'call': 'study backup check * by='},
           'checker.trip_sequence': {'call': 'study fault * fail= fail_relay='},
           'planner.BreakPoints': {'call': '* relays optimal least loops order',
                                   'has': 'least loops optimal order relays'},
           'planner.Calculation': {'call': '* relay function stage column value secondary= candidates= '
                                           'notes=',
                                   'has': 'candidates column function notes relay secondary stage value'},
           'planner.Candidate': {'call': '* rule clause formula numbers value bound use= fault=',
                                 'has': 'bound clause fault formula numbers rule use value'},
           'planner.Change': {'call': '* relay function stage column before after before_secondary= '
                                      'after_secondary=',
                              'has': 'after after_secondary before before_secondary column function relay '
                                     'stage'},
           'planner.Plan': {'call': '* study points changes cost gap optimal before after',
                            'has': 'after before changes cost gap optimal points study'},
           'planner.Point': {'call': '* backup primary stages cause why clause cost exposed_km lost_buses '
                                     'lost_mw forced= next_best_cost= next_best=',
                             'has': 'backup cause clause cost exposed_km forced lost_buses lost_mw next_best '
                                    'next_best_cost primary stages why'},
           'planner.Proposal': {'call': '* study points changes cost gap optimal before after calculations '
                                        'break_points',
                                'has': 'after before break_points calculations changes cost gap optimal '
                                       'points study'},
           'planner.breakpoints': {'call': 'study * time_limit_s='},
           'planner.plan': {'call': 'study * aim= time_limit_s= afresh= least_tms= lang='},
           'planner.settings': {'call': 'study * blank_only= time_limit_s= least_tms= lang='},
           'reports.audit_data': {'call': 'study audit * lang='},
           'reports.explain': {'call': 'study backup primary * lang='},
           'reports.write_report': {'call': 'path study audit * lang= tables= limits= progress='},
           'dashboard.serve': {'call': 'auditor * store= lang= host= port= browser='},
           'cli.main': {'call': ''}},
 'flags': {'': '--version --lang --store en zh demo dashboard template import validate audit explain pairs '
               'fault results rules breakpoints plan settings diff store',
           'demo': '--save --out --force --format --lang --store text json en zh',
           'dashboard': '--port --host --no-browser --outages --time-step --jobs --format --lang --store '
                        'text json en zh',
           'template': '--out --force --format --lang --store text json en zh',
           'import': '--out --iec --force --format --lang --store text json en zh',
           'validate': '--format --lang --store text json en zh',
           'audit': '--out --region --substation --kv --voltage --verdict --select --ignore --all --top '
                    '--outages --time-step --jobs --format --lang --store none unknown partial full text '
                    'json en zh',
           'explain': '--outages --time-step --format --lang --store text json en zh',
           'pairs': '--format --lang --store text json en zh',
           'fault': '--on --at --type --mode --open --toward --resistance --sequence --fail --fail-relay '
                    '--format --lang --store 3ph 2ph 1ph 2ph-earth text json en zh',
           'results': '--out --positions --format --lang --store text json en zh',
           'rules': '--format --lang --store text json en zh',
           'breakpoints': '--time-limit --top --format --lang --store text json en zh',
           'plan': '--aim --afresh --out --report --ceiling --lock --pin --forbid --priority --least-tms '
                   '--positions --outages --time-step --time-limit --top --format --lang --store none full '
                   'all close-in text json en zh',
           'settings': '--blank-only --out --report --ceiling --lock --pin --forbid --priority --least-tms '
                       '--positions --outages --time-step --time-limit --top --format --lang --store all '
                       'close-in text json en zh',
           'diff': '--out --outages --time-step --jobs --format --lang --store text json en zh',
           'store': 'accept delete export history list query report save withdraw',
           'store accept': '--function --stage --clause --reason --review-by --by --approved-by --format '
                           '--lang --store phase_current earth_current phase_distance earth_distance text '
                           'json en zh',
           'store delete': '--format --lang --store text json en zh',
           'store export': '--out --force --format --lang --store text json en zh',
           'store history': '--format --lang --store text json en zh',
           'store list': '--format --lang --store text json en zh',
           'store query': '--format --lang --store uncoordinated backups no-backup outage setting text json '
                          'en zh',
           'store report': '--out --audit --format --lang --store text json en zh',
           'store save': '--name --note --by --format --lang --store text json en zh',
           'store withdraw': '--function --stage --reason --by --format --lang --store phase_current '
                             'earth_current phase_distance earth_distance text json en zh'},
 'keys': {'demo': 'findings findings[].clause findings[].code findings[].detail findings[].function '
                  'findings[].level findings[].limit findings[].missing findings[].relay findings[].stage '
                  'findings[].status findings[].subject findings[].title findings[].unit findings[].value '
                  'findings[].waiver findings[].witness findings[].witness.at findings[].witness.mode '
                  'findings[].witness.on findings[].witness.open findings[].witness.toward '
                  'findings[].witness.type format_version given_faults_only notices options '
                  'options.current_factor options.distance_factor options.earth_line_factor options.outages '
                  'options.phase_line_factor options.positions options.swing_angle_deg options.time_step_s '
                  'options.transformer_factor pairs pairs[].accepted pairs[].backup pairs[].behind '
                  'pairs[].checks pairs[].checks[].accepted pairs[].checks[].allowances '
                  'pairs[].checks[].clause pairs[].checks[].function pairs[].checks[].loss '
                  'pairs[].checks[].loss.buses pairs[].checks[].loss.excess_mw '
                  'pairs[].checks[].loss.saved_by_sequence pairs[].checks[].margin_s '
                  'pairs[].checks[].missing pairs[].checks[].proposed pairs[].checks[].remedy '
                  'pairs[].checks[].remedy.far_sensitivity pairs[].checks[].remedy.far_sensitivity_after '
                  'pairs[].checks[].remedy.near_sensitivity pairs[].checks[].remedy.near_sensitivity_after '
                  'pairs[].checks[].remedy.pickup_a pairs[].checks[].remedy.reach_ohm '
                  'pairs[].checks[].remedy.time_s pairs[].checks[].remedy.tms pairs[].checks[].stage '
                  'pairs[].checks[].stretches pairs[].checks[].stretches[].end '
                  'pairs[].checks[].stretches[].length_km pairs[].checks[].stretches[].on '
                  'pairs[].checks[].stretches[].start pairs[].checks[].stretches[].toward '
                  'pairs[].checks[].verdict pairs[].checks[].witness pairs[].checks[].witness.at '
                  'pairs[].checks[].witness.backup pairs[].checks[].witness.backup.earth_current_a '
                  'pairs[].checks[].witness.backup.function pairs[].checks[].witness.backup.measured '
                  'pairs[].checks[].witness.backup.phase_current_a pairs[].checks[].witness.backup.relay '
                  'pairs[].checks[].witness.backup.stage pairs[].checks[].witness.backup.time_s '
                  'pairs[].checks[].witness.branch_factor pairs[].checks[].witness.compared '
                  'pairs[].checks[].witness.factor pairs[].checks[].witness.limit '
                  'pairs[].checks[].witness.line_factor pairs[].checks[].witness.line_ohm '
                  'pairs[].checks[].witness.mode pairs[].checks[].witness.on pairs[].checks[].witness.open '
                  'pairs[].checks[].witness.primary pairs[].checks[].witness.primary.earth_current_a '
                  'pairs[].checks[].witness.primary.function pairs[].checks[].witness.primary.measured '
                  'pairs[].checks[].witness.primary.phase_current_a pairs[].checks[].witness.primary.relay '
                  'pairs[].checks[].witness.primary.stage pairs[].checks[].witness.primary.time_s '
                  'pairs[].checks[].witness.sensitivity pairs[].checks[].witness.test '
                  'pairs[].checks[].witness.toward pairs[].checks[].witness.type pairs[].missing '
                  'pairs[].primary pairs[].verdict program_version study study.checksum study.name summary '
                  'summary.accepted summary.advisory_broken summary.clean summary.full '
                  'summary.mandatory_broken summary.none summary.pairs summary.partial summary.rules_unknown '
                  'summary.unknown written',
          'template': 'format_version written',
          'validate': 'format_version problems problems[].column problems[].file problems[].remedy '
                      'problems[].row problems[].sheet problems[].text problems[].value rows rows.accepted '
                      'rows.buses rows.ceilings rows.couplings rows.device_settings rows.devices '
                      'rows.earthing_transformers rows.fault_results rows.lines rows.modes rows.pairs '
                      'rows.plan_points rows.relays rows.sources rows.stages rows.switches rows.transformers '
                      'rows.waivers valid warnings warnings[].column warnings[].file warnings[].remedy '
                      'warnings[].row warnings[].sheet warnings[].text warnings[].value',
          'audit': 'findings findings[].clause findings[].code findings[].detail findings[].function '
                   'findings[].level findings[].limit findings[].missing findings[].relay findings[].stage '
                   'findings[].status findings[].subject findings[].title findings[].unit findings[].value '
                   'findings[].waiver findings[].witness findings[].witness.at findings[].witness.mode '
                   'findings[].witness.on findings[].witness.open findings[].witness.toward '
                   'findings[].witness.type format_version given_faults_only notices notices[].backup '
                   'notices[].function notices[].kind notices[].primary notices[].stage notices[].text '
                   'options options.current_factor options.distance_factor options.earth_line_factor '
                   'options.outages options.phase_line_factor options.positions options.swing_angle_deg '
                   'options.time_step_s options.transformer_factor pairs pairs[].accepted pairs[].backup '
                   'pairs[].behind pairs[].checks pairs[].checks[].accepted pairs[].checks[].allowances '
                   'pairs[].checks[].clause pairs[].checks[].function pairs[].checks[].loss '
                   'pairs[].checks[].loss.buses pairs[].checks[].loss.excess_mw '
                   'pairs[].checks[].loss.saved_by_sequence pairs[].checks[].margin_s '
                   'pairs[].checks[].missing pairs[].checks[].proposed pairs[].checks[].remedy '
                   'pairs[].checks[].remedy.far_sensitivity pairs[].checks[].remedy.far_sensitivity_after '
                   'pairs[].checks[].remedy.near_sensitivity pairs[].checks[].remedy.near_sensitivity_after '
                   'pairs[].checks[].remedy.pickup_a pairs[].checks[].remedy.reach_ohm '
                   'pairs[].checks[].remedy.time_s pairs[].checks[].remedy.tms pairs[].checks[].stage '
                   'pairs[].checks[].stretches pairs[].checks[].stretches[].end '
                   'pairs[].checks[].stretches[].length_km pairs[].checks[].stretches[].on '
                   'pairs[].checks[].stretches[].start pairs[].checks[].stretches[].toward '
                   'pairs[].checks[].verdict pairs[].checks[].witness pairs[].checks[].witness.at '
                   'pairs[].checks[].witness.backup pairs[].checks[].witness.backup.earth_current_a '
                   'pairs[].checks[].witness.backup.function pairs[].checks[].witness.backup.measured '
                   'pairs[].checks[].witness.backup.phase_current_a pairs[].checks[].witness.backup.relay '
                   'pairs[].checks[].witness.backup.stage pairs[].checks[].witness.backup.time_s '
                   'pairs[].checks[].witness.branch_factor pairs[].checks[].witness.compared '
                   'pairs[].checks[].witness.factor pairs[].checks[].witness.limit '
                   'pairs[].checks[].witness.line_factor pairs[].checks[].witness.line_ohm '
                   'pairs[].checks[].witness.mode pairs[].checks[].witness.on pairs[].checks[].witness.open '
                   'pairs[].checks[].witness.primary pairs[].checks[].witness.primary.earth_current_a '
                   'pairs[].checks[].witness.primary.function pairs[].checks[].witness.primary.measured '
                   'pairs[].checks[].witness.primary.phase_current_a pairs[].checks[].witness.primary.relay '
                   'pairs[].checks[].witness.primary.stage pairs[].checks[].witness.primary.time_s '
                   'pairs[].checks[].witness.sensitivity pairs[].checks[].witness.test '
                   'pairs[].checks[].witness.toward pairs[].checks[].witness.type pairs[].missing '
                   'pairs[].primary pairs[].verdict program_version study study.checksum study.name summary '
                   'summary.accepted summary.advisory_broken summary.clean summary.full '
                   'summary.mandatory_broken summary.none summary.pairs summary.partial '
                   'summary.rules_unknown summary.unknown',
          'explain': 'accepted backup behind checks checks[].accepted checks[].allowances checks[].clause '
                     'checks[].function checks[].loss checks[].loss.buses checks[].loss.excess_mw '
                     'checks[].loss.saved_by_sequence checks[].margin_s checks[].missing checks[].proposed '
                     'checks[].remedy checks[].remedy.far_sensitivity checks[].remedy.far_sensitivity_after '
                     'checks[].remedy.near_sensitivity checks[].remedy.near_sensitivity_after '
                     'checks[].remedy.pickup_a checks[].remedy.reach_ohm checks[].remedy.time_s '
                     'checks[].remedy.tms checks[].stage checks[].stretches checks[].stretches[].end '
                     'checks[].stretches[].length_km checks[].stretches[].on checks[].stretches[].start '
                     'checks[].stretches[].toward checks[].verdict checks[].witness checks[].witness.at '
                     'checks[].witness.backup checks[].witness.backup.earth_current_a '
                     'checks[].witness.backup.function checks[].witness.backup.measured '
                     'checks[].witness.backup.phase_current_a checks[].witness.backup.relay '
                     'checks[].witness.backup.stage checks[].witness.backup.time_s '
                     'checks[].witness.branch_factor checks[].witness.compared checks[].witness.factor '
                     'checks[].witness.limit checks[].witness.line_factor checks[].witness.line_ohm '
                     'checks[].witness.mode checks[].witness.on checks[].witness.open '
                     'checks[].witness.primary checks[].witness.primary.earth_current_a '
                     'checks[].witness.primary.function checks[].witness.primary.measured '
                     'checks[].witness.primary.phase_current_a checks[].witness.primary.relay '
                     'checks[].witness.primary.stage checks[].witness.primary.time_s '
                     'checks[].witness.sensitivity checks[].witness.test checks[].witness.toward '
                     'checks[].witness.type explanation format_version missing primary verdict',
          'pairs': 'format_version pairs pairs[].backup pairs[].behind pairs[].primary',
          'fault': 'earth_fault_current_a fault fault.at fault.mode fault.on fault.open fault.resistance_ohm '
                   'fault.toward fault.type fault_current_a fault_currents_a format_version relays '
                   'relays[].earth_current_a relays[].earth_forward relays[].earth_impedance_ohm relays[].id '
                   'relays[].phase_current_a relays[].phase_currents_a relays[].phase_forward '
                   'relays[].phase_impedance_ohm relays[].phase_voltages_kv sequence sequence.cleared '
                   'sequence.cleared_s sequence.excess_buses sequence.excess_mw sequence.fault '
                   'sequence.fault.at sequence.fault.mode sequence.fault.on sequence.fault.open '
                   'sequence.fault.resistance_ohm sequence.fault.toward sequence.fault.type '
                   'sequence.lost_buses sequence.lost_mw sequence.missing sequence.steps '
                   'sequence.steps[].dead_buses sequence.steps[].end_s sequence.steps[].fault_current_a '
                   'sequence.steps[].open sequence.steps[].picked_up sequence.steps[].picked_up[].measured '
                   'sequence.steps[].picked_up[].runs_on sequence.steps[].picked_up[].stage '
                   'sequence.steps[].picked_up[].stage.function sequence.steps[].picked_up[].stage.relay '
                   'sequence.steps[].picked_up[].stage.stage sequence.steps[].picked_up[].trips_at_s '
                   'sequence.steps[].resets sequence.steps[].resets[].close sequence.steps[].resets[].left_s '
                   'sequence.steps[].resets[].stage sequence.steps[].resets[].stage.function '
                   'sequence.steps[].resets[].stage.relay sequence.steps[].resets[].stage.stage '
                   'sequence.steps[].start_s sequence.steps[].trips sequence.steps[].trips[].action '
                   'sequence.steps[].trips[].opens sequence.steps[].trips[].relay '
                   'sequence.steps[].trips[].stage sequence.steps[].trips[].stage.function '
                   'sequence.steps[].trips[].stage.relay sequence.steps[].trips[].stage.stage',
          'results': 'format_version rows written',
          'rules': 'format_version rules rules[].clause rules[].code rules[].explanation rules[].level '
                   'rules[].title',
          'breakpoints': 'format_version least loops optimal order relays',
          'plan': 'after after.accepted after.advisory_broken after.clean after.full after.mandatory_broken '
                  'after.none after.pairs after.partial after.rules_unknown after.unknown before '
                  'before.accepted before.advisory_broken before.clean before.full before.mandatory_broken '
                  'before.none before.pairs before.partial before.rules_unknown before.unknown changes '
                  'changes[].after changes[].after_secondary changes[].before changes[].before_secondary '
                  'changes[].column changes[].function changes[].relay changes[].stage cost format_version '
                  'gap newly_broken optimal points points[].backup points[].cause points[].clause '
                  'points[].cost points[].exposed_km points[].forced points[].lost_buses points[].lost_mw '
                  'points[].next_best points[].next_best_cost points[].primary points[].stages '
                  'points[].stages[].function points[].stages[].relay points[].stages[].stage points[].why',
          'settings': 'after after.accepted after.advisory_broken after.clean after.full '
                      'after.mandatory_broken after.none after.pairs after.partial after.rules_unknown '
                      'after.unknown before before.accepted before.advisory_broken before.clean before.full '
                      'before.mandatory_broken before.none before.pairs before.partial before.rules_unknown '
                      'before.unknown break_points calculations calculations[].candidates '
                      'calculations[].candidates[].bound calculations[].candidates[].clause '
                      'calculations[].candidates[].fault calculations[].candidates[].fault.at '
                      'calculations[].candidates[].fault.mode calculations[].candidates[].fault.on '
                      'calculations[].candidates[].fault.open '
                      'calculations[].candidates[].fault.resistance_ohm '
                      'calculations[].candidates[].fault.toward calculations[].candidates[].fault.type '
                      'calculations[].candidates[].formula calculations[].candidates[].numbers '
                      'calculations[].candidates[].rule calculations[].candidates[].use '
                      'calculations[].candidates[].value calculations[].column calculations[].function '
                      'calculations[].notes calculations[].relay calculations[].secondary '
                      'calculations[].stage calculations[].value changes changes[].after '
                      'changes[].after_secondary changes[].before changes[].before_secondary '
                      'changes[].column changes[].function changes[].relay changes[].stage cost '
                      'format_version gap newly_broken optimal points points[].backup points[].cause '
                      'points[].clause points[].cost points[].exposed_km points[].forced points[].lost_buses '
                      'points[].lost_mw points[].next_best points[].next_best_cost points[].primary '
                      'points[].stages points[].stages[].function points[].stages[].relay '
                      'points[].stages[].stage points[].why',
          'store save': 'buses format_version name note number program relays saved_at saved_by',
          'store accept': 'action entry entry.accepted_on entry.approved_by entry.backup entry.clause '
                          'entry.function entry.margin_s entry.primary entry.reason entry.review_by '
                          'entry.stage entry.status entry.verdict format_version name reason revision '
                          'saved_at saved_by',
          'store list': 'format_version revisions revisions[].buses revisions[].name revisions[].note '
                        'revisions[].number revisions[].program revisions[].relays revisions[].saved_at '
                        'revisions[].saved_by',
          'store query': 'audit audit.clean audit.ignore audit.name audit.number audit.options '
                         'audit.options.current_factor audit.options.distance_factor '
                         'audit.options.earth_line_factor audit.options.outages '
                         'audit.options.phase_line_factor audit.options.positions '
                         'audit.options.swing_angle_deg audit.options.time_step_s '
                         'audit.options.transformer_factor audit.program audit.revision audit.saved_at '
                         'audit.saved_by audit.select audit.summary audit.summary.full audit.summary.none '
                         'audit.summary.partial audit.summary.unknown format_version rows rows[].accepted '
                         'rows[].backup rows[].kv rows[].level rows[].margin_s rows[].primary rows[].region '
                         'rows[].relay rows[].substation rows[].verdict',
          'store report': 'format_version written',
          'store export': 'format_version written',
          'diff': 'after before edits edits[].action edits[].after edits[].before edits[].column edits[].row '
                  'edits[].table findings findings[].after findings[].after.clause findings[].after.code '
                  'findings[].after.detail findings[].after.function findings[].after.level '
                  'findings[].after.limit findings[].after.missing findings[].after.relay '
                  'findings[].after.stage findings[].after.status findings[].after.subject '
                  'findings[].after.unit findings[].after.value findings[].after.waiver '
                  'findings[].after.witness findings[].after.witness.at findings[].after.witness.mode '
                  'findings[].after.witness.on findings[].after.witness.open '
                  'findings[].after.witness.resistance_ohm findings[].after.witness.toward '
                  'findings[].after.witness.type findings[].before findings[].kind format_version got_worse '
                  'laxer points points[].accepted points[].affected_after points[].affected_before '
                  'points[].after points[].backup points[].before points[].function points[].kind '
                  'points[].margin_after_s points[].margin_before_s points[].primary points[].stage settings '
                  'settings[].action settings[].after settings[].before settings[].column settings[].row '
                  'settings[].table summary summary.better summary.gone summary.new summary.worse',
          'store withdraw': 'action entry entry.accepted_on entry.approved_by entry.backup entry.clause '
                            'entry.function entry.margin_s entry.primary entry.reason entry.review_by '
                            'entry.stage entry.status entry.verdict format_version name reason revision '
                            'saved_at saved_by',
          'store history': 'audits audits[].clean audits[].ignore audits[].name audits[].number '
                           'audits[].options audits[].options.current_factor '
                           'audits[].options.distance_factor audits[].options.earth_line_factor '
                           'audits[].options.outages audits[].options.phase_line_factor '
                           'audits[].options.positions audits[].options.swing_angle_deg '
                           'audits[].options.time_step_s audits[].options.transformer_factor '
                           'audits[].program audits[].revision audits[].saved_at audits[].saved_by '
                           'audits[].select audits[].summary audits[].summary.full audits[].summary.none '
                           'audits[].summary.partial audits[].summary.unknown decisions decisions[].action '
                           'decisions[].entry decisions[].entry.accepted_on decisions[].entry.approved_by '
                           'decisions[].entry.backup decisions[].entry.clause decisions[].entry.function '
                           'decisions[].entry.margin_s decisions[].entry.primary decisions[].entry.reason '
                           'decisions[].entry.review_by decisions[].entry.stage decisions[].entry.status '
                           'decisions[].entry.verdict decisions[].name decisions[].reason '
                           'decisions[].revision decisions[].saved_at decisions[].saved_by format_version '
                           'revisions revisions[].buses revisions[].name revisions[].note revisions[].number '
                           'revisions[].program revisions[].relays revisions[].saved_at revisions[].saved_by',
          'store delete': 'deleted format_version',
          'import': 'format_version remarks written',
          'store report, the file': 'findings format_version given_faults_only limits notices '
                                    'notices[].backup notices[].function notices[].kind notices[].primary '
                                    'notices[].stage notices[].text options options.current_factor '
                                    'options.distance_factor options.earth_line_factor options.outages '
                                    'options.phase_line_factor options.positions options.swing_angle_deg '
                                    'options.time_step_s options.transformer_factor pairs pairs[].accepted '
                                    'pairs[].backup pairs[].behind pairs[].checks pairs[].checks[].accepted '
                                    'pairs[].checks[].allowances pairs[].checks[].clause '
                                    'pairs[].checks[].function pairs[].checks[].loss '
                                    'pairs[].checks[].loss.buses pairs[].checks[].loss.excess_mw '
                                    'pairs[].checks[].loss.saved_by_sequence pairs[].checks[].margin_s '
                                    'pairs[].checks[].missing pairs[].checks[].proposed '
                                    'pairs[].checks[].remedy pairs[].checks[].remedy.far_sensitivity '
                                    'pairs[].checks[].remedy.far_sensitivity_after '
                                    'pairs[].checks[].remedy.near_sensitivity '
                                    'pairs[].checks[].remedy.near_sensitivity_after '
                                    'pairs[].checks[].remedy.pickup_a pairs[].checks[].remedy.reach_ohm '
                                    'pairs[].checks[].remedy.time_s pairs[].checks[].remedy.tms '
                                    'pairs[].checks[].stage pairs[].checks[].stretches '
                                    'pairs[].checks[].stretches[].end pairs[].checks[].stretches[].length_km '
                                    'pairs[].checks[].stretches[].on pairs[].checks[].stretches[].start '
                                    'pairs[].checks[].stretches[].toward pairs[].checks[].verdict '
                                    'pairs[].checks[].witness pairs[].checks[].witness.at '
                                    'pairs[].checks[].witness.backup '
                                    'pairs[].checks[].witness.backup.earth_current_a '
                                    'pairs[].checks[].witness.backup.function '
                                    'pairs[].checks[].witness.backup.measured '
                                    'pairs[].checks[].witness.backup.phase_current_a '
                                    'pairs[].checks[].witness.backup.relay '
                                    'pairs[].checks[].witness.backup.stage '
                                    'pairs[].checks[].witness.backup.time_s '
                                    'pairs[].checks[].witness.branch_factor '
                                    'pairs[].checks[].witness.compared pairs[].checks[].witness.factor '
                                    'pairs[].checks[].witness.limit pairs[].checks[].witness.line_factor '
                                    'pairs[].checks[].witness.line_ohm pairs[].checks[].witness.mode '
                                    'pairs[].checks[].witness.on pairs[].checks[].witness.open '
                                    'pairs[].checks[].witness.primary '
                                    'pairs[].checks[].witness.primary.earth_current_a '
                                    'pairs[].checks[].witness.primary.function '
                                    'pairs[].checks[].witness.primary.measured '
                                    'pairs[].checks[].witness.primary.phase_current_a '
                                    'pairs[].checks[].witness.primary.relay '
                                    'pairs[].checks[].witness.primary.stage '
                                    'pairs[].checks[].witness.primary.time_s '
                                    'pairs[].checks[].witness.sensitivity pairs[].checks[].witness.test '
                                    'pairs[].checks[].witness.toward pairs[].checks[].witness.type '
                                    'pairs[].missing pairs[].primary pairs[].verdict program_version study '
                                    'study.checksum study.name summary summary.accepted '
                                    'summary.advisory_broken summary.clean summary.full '
                                    'summary.mandatory_broken summary.none summary.pairs summary.partial '
                                    'summary.rules_unknown summary.unknown'}}  # fmt: skip

if __name__ == "__main__":
    sys.exit(main(PROMISED))
