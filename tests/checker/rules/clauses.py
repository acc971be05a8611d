"""Every clause from 5 to 7.2.22: its subject, rules of other clauses that serve it, and what else is to say."""

PAIRS = "The pair checks."
PRINCIPLE = "A principle, with nothing to compute."
PERMISSION = "A permission, not a requirement."
OPERATION = "A duty of operation, which a study does not record."
WIRING = "A matter of wiring or of the device's design, which a study does not record."
TRIPS = "Which breakers a device trips is not recorded."
METHOD = "The fault calculation."

_TEXT = f"""
5.1 | The four requirements | | {PRINCIPLE}
5.2.1 | No equipment without protection | |
5.2.2 | Remote backup | | Defines the pairs.
5.2.3 | Low-voltage buses | PC09 PD06 | Separate CT cores and d.c. supplies are not recorded.
5.2.4 | Small sources behind a transformer | | No rule checks that the tie line's relay sees through the transformer: step through such a fault with `fault --sequence`.
5.2.5 | Backup for busbar protection | |
5.2.6 | CT circuit failure | BB04 | Blocking logic is part of the device's design.
5.3.1 | Selectivity | | {PAIRS}
5.3.2 | Where selectivity may be given up | | Named on each check, and accepted through the register.
5.3.3 | A transformer's last stage | |
5.3.4 | Reach beyond a transformer | |
5.4.1 | Sensitivity | GE04 EC04 ED02 PD02 PC06 PC07 |
5.4.2 | Equipment without remote backup | GE04 | The measures to take are the engineer's choice.
5.4.3 | High-resistance earth faults | EC06 EC08 |
5.4.4 | Load close to the fault current | PC07 PC10 | Both rules cannot then pass. Where to add a breaker is the engineer's choice.
5.4.5 | Auxiliary elements | PC13 | Starting and direction elements have no settings in a study.
5.5.1 | Time limits | TR05 |
5.5.2 | Deep voltage dips | |
5.5.3 | Conductor withstand | |
5.5.4 | Closing on to a fault | | Closing by hand is not recorded.
5.5.5 | The time step | | The pair checks apply it.
6.1 | Network layout | | Items b to d recommend layouts and forbid none.
6.2 | Operating arrangements | | Items a to c concern outage planning.
6.3 | Protection out of service | | {OPERATION} Disable the stages and audit again.
6.4 | Busbar protection out of service | | {OPERATION} It needs a stability study.
6.5 | Pilot protection out of service | | {OPERATION} A line's unit stage covers only if `dependable`.
6.6 | Switching operations | | {OPERATION}
7.1.1 | Measured impedances | | A number does not show whether it was measured. Missing ones are named.
7.1.2 | Assumptions | | {METHOD}
7.1.3 | Modes and neutrals | | The automatic modes follow items a and b.
7.1.4 | Different principles | | {PERMISSION} Pairs are checked without simplifying.
7.1.5 | Single solid faults | | {METHOD}
7.1.6 | Before and after the far end opens | EC04 ED02 PD02 PC06 PC07 | Remote backup is checked after it opens, and after other infeeds have tripped.
7.1.7 | Direction | | A direction element's dead zone is part of the device's design.
7.1.8 | Power swings | | Item e is part of the device's design.
7.1.9 | Reliability factors | | The pair checks apply them. Where a clause gives none, the rules use 1.1.
7.2.1.1 | Earth current on radial lines | EC01 EC03 EC04 EC05 EC06 | The unbalance current of a through-fault is not calculated.
7.2.1.2 | Number of stages | | Describes usual practice.
7.2.1.3 | Earth current on meshed lines | EC06 GE15 | {PAIRS}
7.2.1.4 | Stage I | |
7.2.1.5 | Stage II | EC04 | {PAIRS}
7.2.1.6 | Stage III | EC04 EC05 | {PAIRS}
7.2.1.7 | Stage IV | EC05 EC06 | {PAIRS}
7.2.1.8 | Points without coordination | | The register, and `relaygraph plan`.
7.2.1.9 | The branch factor | | {PAIRS}
7.2.1.10 | Whole-line sensitivity | |
7.2.1.11 | Remote backup | |
7.2.1.12 | Against earth distance | | {PAIRS}
7.2.1.13 | Acceleration after reclosing | |
7.2.1.14 | Reach to the 220 kV bus | EC07 | {PAIRS}
7.2.1.15 | One stage beside distance | EC06 |
7.2.2.1 | Cables | | Each line's own angles are used.
7.2.2.2 | Number of stages | | Describes usual practice.
7.2.2.3 | Earth distance I | | The standard does not say which lines are too short for it.
7.2.2.4 | Earth distance II | ED02 | {PAIRS}
7.2.2.5 | Against the next stage I | | {PAIRS}
7.2.2.6 | Reach through transformers | |
7.2.2.7 | Against earth current | | {PAIRS}
7.2.2.8 | The compensation factor | |
7.2.2.9 | Mutual coupling | |
7.2.2.10 | Whole-line sensitivity | |
7.2.2.11 | Circular stage III | ED05 ED06 | {PAIRS}
7.2.2.12 | Quadrilateral stage III | ED05 ED07 | {PAIRS}
7.2.2.13 | Remote backup | |
7.2.2.14 | Stage III's delay | | {PAIRS}
7.2.2.15 | Solid faults | | {METHOD}
7.2.2.16 | Table 2 | ED01 ED03 ED06 ED07 | {PAIRS}
7.2.3.1 | Cables | | Each line's own angles are used.
7.2.3.2 | Number of stages | | Describes usual practice.
7.2.3.3 | Phase distance I | | The standard does not say which lines are too short for it.
7.2.3.4 | Phase distance II | PD02 | {PAIRS}
7.2.3.5 | Reach through transformers | GE07 |
7.2.3.6 | Whole-line sensitivity | |
7.2.3.7 | Circular stage III | | {PAIRS}
7.2.3.8 | Quadrilateral stage III | PD05 PD07 | {PAIRS}
7.2.3.9 | Remote backup | |
7.2.3.10 | Stage III's delay | | {PAIRS}
7.2.3.11 | Solid faults | | {METHOD}
7.2.3.12 | Table 3 | PD01 PD03 PD06 PD07 | {PAIRS}
7.2.4.1 | Phase differential | |
7.2.4.2 | Earth differential | | A study holds no fault resistance for weakly fed lines.
7.2.4.3 | One pickup for both | |
7.2.5.1 | VT failure: phase current | |
7.2.5.2 | VT failure: earth current | |
7.2.5.3 | VT failure: delay | |
7.2.6 | Cable overload | |
7.2.7.1 | Reclosing times | | The time that a breaker needs to be ready again is not recorded.
7.2.7.2 | Three-phase reclosing | | The other conditions need a stability study.
7.2.7.3 | Radial lines | |
7.2.7.4 | Lines fed from both ends | AR06 |
7.2.7.5 | Synchronism check | | A generator's allowed surge current is not recorded.
7.2.7.6 | Cables | | Items b to d are the asset owner's choice.
7.2.7.7 | Protection during reclosing | GE12 |
7.2.8.1 | Busbar differential | |
7.2.8.2 | Restraint | |
7.2.8.3 | CT failure blocking | |
7.2.8.4 | CT alarm | |
7.2.8.5 | Voltage supervision | | Item c holds for a solid fault on the bus itself.
7.2.8.6 | Coupler failure | |
7.2.9.1 | Breaker failure: current | |
7.2.9.2 | Breaker failure: voltage | | The standing unbalance voltage is not recorded.
7.2.9.3 | Breaker failure: delays | |
7.2.10.1 | Coupler charging: current | | Energising a line or a transformer is a temporary arrangement.
7.2.10.2 | Coupler charging: delay | | Inrush is taken as a multiple of the rated current.
7.2.11.1 | Scope | | {PRINCIPLE}
7.2.11.2 | Direction | GE15 | The pair checks, with the relays behind.
7.2.11.3 | Where voltage supervision is unsuitable | | A study does not record how the voltage varies in service.
7.2.11.4 | Number of stages | GE03 | Describes usual practice.
7.2.11.5 | Against the next line | | {PAIRS}
7.2.11.6 | Phase current I | | A `modes` table must itself open the rings. Inrush is not calculated.
7.2.11.7 | Phase current II | PC06 | {PAIRS}
7.2.11.8 | Whole-line sensitivity | |
7.2.11.9 | Overcurrent | | {PAIRS}
7.2.11.10 | Voltage supervision | |
7.2.11.11 | Table 4 | PC01 PC02 PC10 | {PAIRS}
7.2.12.1 | Inverse time on two-sided lines | GE15 | The pair checks, with the relays behind.
7.2.12.2 | Instantaneous stages | PC01 |
7.2.12.3 | Inverse time on lines | | The pair checks compare the curves. Set `time_step_s` for electromechanical relays.
7.2.12.4 | Motor feeders | |
7.2.12.5 | Inverse time on transformers | TR01 | {PAIRS}
7.2.13.1 | Tables 5 and 6 | LR04 LR05 LR07 LR08 LR09 LR11 LR13 |
7.2.13.2 | The resistor | | "About 1000 A" has no bounds.
7.2.13.3 | Selectivity and withstand | | {PAIRS} The resistor's rating is not recorded.
7.2.13.4 | Faults through resistance | | The clause gives neither a resistance nor a ceiling.
7.2.13.5 | One neutral | | {TRIPS}
7.2.13.6 | Connection of the earthing transformer | | {WIRING}
7.2.13.7 | Its protection | | An earthing transformer without a relay is not reported.
7.2.13.8 | Its phase stages | | {TRIPS} An earthing transformer has no low side in a study.
7.2.13.9 | Its earth stages | TR09 |
7.2.13.10 | Feeders | | {PAIRS}
7.2.14.1 | Transformer backup | TR07 TR11 |
7.2.14.2 | Three windings, one source | | {PAIRS}
7.2.14.3 | Two windings, one source | TR02 TR03 TR04 TR09 | {PAIRS}
7.2.14.4 | Several sources | TR01 TR04 | {PAIRS} For item c, see 5.2.4.
7.2.14.5 | Earth current | |
7.2.14.6 | One side earthed | TR08 TR09 | {PAIRS}
7.2.14.7 | Two sides earthed | TR08 TR09 | {PAIRS}
7.2.14.8 | Neutral gap current | |
7.2.14.9 | Neutral gap voltage | |
7.2.15.1 | Transfer: voltage elements | |
7.2.15.2 | Transfer: closing time | |
7.2.15.3 | Transfer: acceleration | |
7.2.16.1 | Fault separation | | The extent to be separated is not recorded.
7.2.16.2 | System separation | LG01 LG02 LG03 | Other criteria need a stability study.
7.2.17.1 | Reactor: differential | |
7.2.17.2 | Reactor: instantaneous | |
7.2.17.3 | Reactor: overcurrent | |
7.2.17.4 | Reactor: overload | |
7.2.18.1 | Capacitor: instantaneous | |
7.2.18.2 | Capacitor: overcurrent | |
7.2.18.3 | Capacitor: overvoltage | |
7.2.18.4 | Capacitor: undervoltage | AT04 |
7.2.18.5 | Capacitor: open delta | CA19 |
7.2.18.6 | Capacitor: differential voltage | CA19 |
7.2.18.7 | Capacitor: bridge current | CA19 |
7.2.18.8 | Capacitor: double star | CA19 |
7.2.18.9 | Table 7 | CA11 CA13 CA15 CA17 |
7.2.19.1 | Local generation | | Power balance needs a load flow.
7.2.19.2 | Separation at a terminal substation | |
7.2.19.3 | Separation inside the plant | LG01 LG04 LG10 LG11 |
7.2.19.4 | Tripping the tie instead | | {PERMISSION}
7.2.19.5 | Transfer after separation | | {PERMISSION}
7.2.19.6 | Intertripping the tie | | {TRIPS}
7.2.20.1 | Distributed generation | | Refers to GB/T 33982.
7.2.20.2 | Its protection at the grid end | |
7.2.20.3 | Its settings at the grid end | | The generator's allowed deviations are not recorded.
7.2.21.1 | Collector earthing | |
7.2.21.2 | Clearing earth faults | WF08 WF12 |
7.2.21.3 | Choice of the resistor | WF09 |
7.2.21.4 | One earthing transformer | |
7.2.21.5 | Sparing the step-up transformer | | {PAIRS}
7.2.21.6 | Fast clearing | WF03 WF06 |
7.2.21.7 | Filing with the dispatcher | | {OPERATION}
7.2.21.8 | Collector lines | PC10 PD07 |
7.2.21.9 | Collector buses | | Item b is part of the device's design.
7.2.21.10 | Earth-fault selectors | | Item b is a matter of wiring.
7.2.22.1 | Recorder: current change | |
7.2.22.2 | Recorder: current | |
7.2.22.3 | Recorder: voltage | | The normal range of the voltage is not recorded.
7.2.22.4 | Recorder: frequency | | The allowed deviation is not recorded.
"""
CLAUSES = {
    clause: (subject, also.split(), note)
    for clause, subject, also, note in (map(str.strip, row.split("|")) for row in _TEXT.strip().split("\n"))
}
