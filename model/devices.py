"""The kinds of device that the `devices` table may hold, and the items of each in `device_settings`."""

from dataclasses import dataclass
from typing import Literal

from ..wording import LANGUAGES, Text

# An item's name ends in its unit. The first ending that fits counts.
_UNITS = {"_hz_s": "Hz/s", "_hz": "Hz", "_deg": "°", "_pu": "pu", "_a": "A", "_v": "V", "_s": "s"}
_FLAGS = {
    "shared_pickup", "dead_line_check", "synchronism_check", "after_separation", "large_plant",
    "accelerated", "pre_accelerated", "sequential", "charges_transformer", "star_vt", "sheds_load",
    "waits_for_reclosing", "load_side", "unearthed", "fused",
    "blocks_1", "blocks_2", "blocks_3", "blocks_4", "blocks_5", "blocks_6",
}  # fmt: skip
# What setting sheets call a kind or an item, besides its names in the catalogue.
_SYNONYMS = {
    "distance": ("距离保护",),
    "important_bus": ("重要用户母线", "厂用母线"),
    "line_differential": ("光纤差动", "光差", "线路差动", "纵联差动"),
    "vt_failure": ("TV断线过流", "PT断线过流"),
    "cable_overload": ("过负荷", "电缆过负荷"),
    "reclosing": ("重合闸", "autoreclose"),
    "busbar": ("母差", "母差保护", "母线差动"),
    "breaker_failure": ("失灵", "失灵保护"),
    "coupler_charging": ("充电保护", "母联充电", "充电过流"),
    "motor": ("电动机",),
    "neutral_gap": ("间隙保护",),
    "auto_transfer": ("备自投",),
    "fault_separation": ("故障解列",),
    "system_separation": ("低频低压解列", "低周低压解列", "安全自动解列装置"),
    "reactor": ("电抗器", "电抗器保护"),
    "capacitor": ("电容器", "电容器保护"),
    "distributed_generation": ("分布式电源",),
    "earth_fault_selector": ("小电流选线", "接地选线"),
    "fault_recorder": ("录波器", "故障录波"),
    "pickup_a": ("电流定值", "动作电流", "差动电流定值", "差动动作电流"),
    "earth_pickup_a": ("零序过流定值", "零序差动定值"),
    "time_s": ("时间", "时间定值", "延时", "重合闸时间"),
    "alarm_a": ("过负荷告警定值",),
    "dead_line_check": ("重合闸检无压",),
    "synchronism_check": ("重合闸检同期",),
    "positive_angle_deg": ("线路正序灵敏角", "最大灵敏角", "灵敏角", "正序阻抗角", "angle"),
    "zero_angle_deg": ("线路零序灵敏角", "零序阻抗角"),
    "angle_deg": ("检同期角度",),
    "closing_time_s": ("合闸时间",),
    "accelerated": ("后加速投入",),
    "acceleration_a": ("加速段电流定值",),
    "acceleration_time_s": ("加速段时间",),
    "restraint": ("比率制动系数",),
    "ct_rated_a": ("CT一次额定值", "TA一次额定值"),
    "ct_failure_a": ("CT断线闭锁定值", "TA断线闭锁定值"),
    "ct_failure_time_s": ("CT断线闭锁时间",),
    "ct_alarm_a": ("CT断线告警定值", "TA断线告警定值"),
    "undervoltage_pu": ("低电压闭锁定值", "无压定值"),
    "negative_voltage_v": ("负序电压闭锁定值",),
    "zero_voltage_v": ("零序电压闭锁定值", "零序过压定值"),
    "zero_voltage_time_s": ("零序过压时间",),
    "coupler_failure_a": ("母联分段失灵电流定值",),
    "coupler_failure_time_s": ("母联分段失灵时间",),
    "coupler_time_s": ("失灵保护1时限",),
    "starting_current_a": ("启动电流",),
    "starting_time_s": ("启动时间",),
    "star_vt": ("自产零序电压",),
    "close_time_s": ("合闸延时",),
    "max_load_a": ("最大负荷电流",),
    "line_undervoltage_v": ("低压解列定值",),
    "gap_pickup_a": ("间隙过流定值",),
    "underfrequency_hz": ("低频定值",),
    "frequency_time_s": ("低频时间",),
    "differential_a": ("差动启动电流",),
    "instantaneous_a": ("电流速断定值", "过流I段定值"),
    "instantaneous_time_s": ("过流I段时间",),
    "overcurrent_a": ("过流定值", "过流II段定值"),
    "overcurrent_time_s": ("过流时间", "过流II段时间"),
    "overvoltage_pu": ("过压定值",),
    "overvoltage_time_s": ("过压时间",),
    "reactor_ratio": ("电抗率",),
    "blocking_current_a": ("有流闭锁定值",),
    "parallel_units": ("并联台数",),
    "series_groups": ("串联段数",),
    "open_delta_v": ("不平衡电压定值",),
    "differential_v": ("差压定值",),
    "neutral_a": ("不平衡电流定值",),
    "withstand_a": ("热稳定电流",),
}


@dataclass(frozen=True, slots=True)
class _Named:
    name: str

    @property
    def title(self) -> Text:
        return Text(f"devices.{self.name}")

    @property
    def spellings(self) -> tuple[str, ...]:
        """Every way in which a table may name it. An item's are unique within its kind."""
        titles = (self.title.say(lang) for lang in LANGUAGES)
        return tuple(dict.fromkeys((self.name, *titles, *_SYNONYMS.get(self.name, ()))))


@dataclass(frozen=True, slots=True)
class Item(_Named):
    """No value is negative. Per-unit voltages are of the rated voltage."""

    @property
    def unit(self) -> str:
        return next((unit for ending, unit in _UNITS.items() if self.name.endswith(ending)), "")

    @property
    def side(self) -> Literal["primary", "secondary"] | None:
        """Amperes are primary; volts are secondary, as the standard gives them."""
        return "primary" if self.unit == "A" else "secondary" if self.unit == "V" else None

    @property
    def flag(self) -> bool:
        """Whether the value is yes (1) or no (0). A flag that is left out is no."""
        return self.name in _FLAGS


@dataclass(frozen=True, slots=True)
class Kind(_Named):
    """`at` is the column of `devices` that places it. A device at a bus may name a relay there instead."""

    at: Literal["relay", "bus"]
    items: dict[str, Item]


def _kind(name: str, at: Literal["relay", "bus"], items: str) -> Kind:
    return Kind(name, at, {item: Item(item) for item in items.split()})


_KINDS = (
    _kind("distance", "relay", "compensation positive_angle_deg zero_angle_deg load_angle_deg"),
    _kind("conductor", "relay", "withstand_a"),
    _kind("important_bus", "bus", "clearing_time_s"),
    _kind("open_phase", "relay", "duration_s blocks_1 blocks_2 blocks_3 blocks_4 blocks_5 blocks_6"),
    _kind("line_differential", "relay", "pickup_a earth_pickup_a shared_pickup"),
    _kind("vt_failure", "relay", "pickup_a earth_pickup_a time_s"),
    _kind("cable_overload", "relay", "alarm_a overload_a time_s"),
    _kind(
        "reclosing",
        "relay",
        "time_s second_time_s closing_time_s dead_line_check synchronism_check angle_deg after_separation "
        "large_plant accelerated acceleration_a earth_acceleration_time_s pre_accelerated sequential",
    ),
    _kind(
        "busbar",
        "bus",
        "pickup_a restraint ct_rated_a ct_failure_a ct_failure_time_s ct_alarm_a undervoltage_pu "
        "negative_voltage_v zero_voltage_v coupler_failure_a coupler_failure_time_s",
    ),
    _kind(
        "breaker_failure",
        "relay",
        "pickup_a earth_pickup_a negative_pickup_a unbalance_a undervoltage_pu negative_voltage_v "
        "coupler_time_s time_s",
    ),
    _kind("coupler_charging", "relay", "pickup_a earth_pickup_a time_s charges_transformer"),
    _kind("motor", "relay", "starting_current_a starting_time_s"),
    _kind("neutral_gap", "relay", "gap_pickup_a time_s zero_voltage_v zero_voltage_time_s star_vt"),
    _kind(
        "auto_transfer",
        "bus",
        "undervoltage_pu live_voltage_pu time_s waits_for_reclosing close_time_s sheds_load "
        "acceleration_a acceleration_time_s load_side max_load_a",
    ),
    _kind(
        "fault_separation",
        "bus",
        "pickup_a max_load_a line_undervoltage_v zero_voltage_v unbalance_v star_vt unearthed "
        "gap_pickup_a time_s",
    ),
    _kind("system_separation", "bus", "underfrequency_hz frequency_time_s voltage_time_s"),
    _kind(
        "reactor",
        "bus",
        "rated_a differential_a instantaneous_a overcurrent_a overcurrent_time_s overload_a overload_time_s",
    ),
    _kind(
        "capacitor",
        "bus",
        "rated_a instantaneous_a instantaneous_time_s overcurrent_a overcurrent_time_s overvoltage_pu "
        "overvoltage_time_s reactor_ratio undervoltage_pu undervoltage_time_s blocking_current_a "
        "parallel_units series_groups fused failed_fraction rated_phase_v unit_rated_a open_delta_v "
        "differential_v bridge_a neutral_a unbalance_v unbalance_a unbalance_time_s",
    ),
    _kind(
        "distributed_generation",
        "relay",
        "separation_time_s voltage_time_s frequency_time_s generator_voltage_time_s "
        "generator_frequency_time_s",
    ),
    _kind("earth_fault_selector", "bus", "zero_voltage_v time_s incomer_time_s all_sides_time_s"),
    _kind(
        "fault_recorder",
        "relay",
        "step_current_a pickup_a negative_pickup_a earth_pickup_a unbalance_a step_voltage_pu "
        "negative_voltage_v zero_voltage_v unbalance_v frequency_rate_hz_s",
    ),
)
KINDS = {kind.name: kind for kind in _KINDS}
