"""The tables of the network: buses, and the plant between them."""

from dataclasses import replace

from ... import model
from ..spelling import CLOSED, IN_SERVICE, YES_NO, Vocabulary
from .columns import Column, Table, impedance, number, positive, reference, word
from .ledger_tables import OF_LINES, OF_SOURCES, OF_TRANSFORMERS, REFERRED, VOLTAGES, capacity_spellings


def id_column(thing: str, others: str = "") -> Column:
    names = " ".join(f"{each}名称 {each}编号 {each}名 {each}id {each}号 {each}" for each in thing.split())
    return Column("id", f"{names} 名称 编号 name {others}", "id")


BUS_COLUMN = reference(
    "bus",
    "母线 所在母线 接入母线 安装母线 母线名称 母线编号 安装位置 安装地点 安装处 装设母线 连接母线 所属母线 所接母线 保护安装处 安装处母线 节点 busid busname",
    "buses",
)
_FROM = reference(
    "from_bus",
    "首端母线 始端母线 起点母线 起始母线 送端母线 首母线 始端节点 起点节点 起始节点 母线1 bus1 首端 始端 起点 首端节点 I侧母线 from",
    "buses",
)
_TO = reference(
    "to_bus",
    "末端母线 终端母线 终点母线 终止母线 受端母线 末母线 终点节点 终止节点 母线2 bus2 末端 终点 末端节点 J侧母线 to",
    "buses",
)
_IN_SERVICE = word("in_service", "运行状态 投运 是否投运 状态 投运状态 投退 status", IN_SERVICE)
_R1, _R0 = number("r1_ohm", "正序电阻 电阻 r"), number("r0_ohm", "零序电阻")
_X1, _X0 = positive("x1_ohm", "正序电抗 电抗 x"), positive("x0_ohm", "零序电抗")
_RATING = positive("sn_mva", "额定容量 容量 rating ratedpower")
_BASE = positive("base_mva", "基准容量 sb")
_SOURCE_KINDS = Vocabulary(
    {"grid": "系统 电网 等值系统", "generator": "发电机 机组", "converter": "变流器 逆变器 风电 光伏 储能 inverter wind solar pv"}
)  # fmt: skip
_LINE_KINDS = Vocabulary({"overhead": "架空线 架空 架空线路 ohl", "cable": "电缆 电缆线路", "mixed": "混合 混合线路 架空电缆混合",
                          "reactor": "串联电抗器 电抗器 限流电抗器 串抗 seriesreactor", "capacitor": "串联电容器 串补 串补电容 seriescapacitor",
                          "equivalent": "等值支路 等值 等值线路"})  # fmt: skip
_TRACTION = Vocabulary(
    {"single-phase": "单相", "vv": "VV接线", "vx": "VX接线", "balanced": "平衡变压器 平衡"}
)
_SIDE_PAIRS = (("hl", "高低"), ("hm", "高中"), ("ml", "中低"))
_WINDINGS = (("hv", "高压侧"), ("mv", "中压侧"), ("lv", "低压侧"))


def _uk(sides: str, name: str) -> Column:
    names = " ".join(f"{name}{term} {term}{name}" for term in ("短路电压", "阻抗电压", "短路阻抗", "uk"))
    names += {"hl": " uk13", "hm": " uk12", "ml": " uk23"}[sides]
    return positive(
        f"uk_{sides}_pct", names + (" 短路电压 阻抗电压 短路阻抗 uk ud vk impedance" if sides == "hl" else "")
    )


def _in_modes(name: str, terms: str, plain: str = "") -> tuple[tuple[str, str], tuple[str, str]]:
    """The name and spellings of a source's column in the strong mode, and in the weak one."""
    strong, weak = (
        " ".join(f"{mode}{term} {term}{mode}" for term in terms.split() for mode in modes.split())
        for modes in (
            "大方式 最大 max maximum strong 大方式下 大",
            "小方式 最小 min minimum weak 小方式下 小",
        )
    )
    return (name, f"{terms} {strong} {plain}"), (f"weak_{name}", weak)


_Z1, _WEAK_Z1 = _in_modes(
    "z1_ohm", "正序阻抗 系统阻抗 等值阻抗 系统等值阻抗 阻抗 正序 z1 z zs", "impedance 大方式"
)
_Z0, _WEAK_Z0 = _in_modes("z0_ohm", "零序阻抗 零序 z0")
_SOURCE_X1, _WEAK_X1 = _in_modes("x1_ohm", "正序电抗 电抗 系统电抗 等值电抗 x1 x xs")
_SOURCE_X0, _WEAK_X0 = _in_modes("x0_ohm", "零序电抗 x0")
_SOURCE_R1, _WEAK_R1 = _in_modes("r1_ohm", "正序电阻 电阻 r1 r")
_SOURCE_R0, _WEAK_R0 = _in_modes("r0_ohm", "零序电阻 r0")
_SOURCE_AIDS = (
    _BASE,
    *VOLTAGES,
    *OF_SOURCES,
    number(*_WEAK_R1),
    number(*_WEAK_R0),
    impedance(*_Z1, "r1_ohm", "x1_ohm"),
    impedance(*_Z0, "r0_ohm", "x0_ohm"),
    impedance(_WEAK_Z1[0], f"{_WEAK_Z1[1]} 小方式", "weak_r1_ohm", "weak_x1_ohm"),
    impedance(*_WEAK_Z0, "weak_r0_ohm", "weak_x0_ohm"),
    *(
        positive(*column)
        for level in (
            (
                "sk_mva",
                "短路容量 三相短路容量 系统短路容量 sk ssc faultlevel shortcircuitpower shortcircuitcapacity",
            ),
            ("ik_ka", "三相短路电流 短路电流 ik ik3 isc faultcurrent shortcircuitcurrent"),
            ("ik1_ka", "单相短路电流 单相接地电流 单相接地短路电流 ik1 earthfaultcurrent"),
        )
        for column in _in_modes(*level)
    ),
)
_LINE_AIDS = (
    _BASE,
    *VOLTAGES,
    *OF_LINES,
    impedance("z1_ohm", "正序阻抗 阻抗 线路阻抗 线路正序阻抗 z impedance", "r1_ohm", "x1_ohm"),
    impedance("z0_ohm", "零序阻抗 线路零序阻抗", "r0_ohm", "x0_ohm"),
    positive("z1_angle_deg", "正序阻抗角 阻抗角 线路阻抗角 正序灵敏角 angle"),
    positive("z0_angle_deg", "零序阻抗角 零序灵敏角"),
)

# fmt: off
NETWORK_TABLES = (
    Table("buses", "母线 节点 bus busbars", model.Bus, (
        id_column("母线 节点 bus"),
        positive("kv", "电压等级 电压 母线电压 额定电压 标称电压 voltage un vn", "kV"),
        positive("base_kv", "基准电压 平均电压 平均额定电压 计算电压 basevoltage"),
        Column("substation", "变电站 厂站 所属变电站 所属厂站 变电站名称 厂站名称 站名 station"),
        Column("region", "区域 地区 所属区域 片区 area"),
        number("load_mw", "负荷 有功负荷 最大负荷"),
        number("priority", "重要度 负荷权重 权重 优先级"),
        number("diagram_x", "图形横坐标", "any"), number("diagram_y", "图形纵坐标", "any"),
    ), key=("id",)),
    Table("sources", "电源 等值电源 系统阻抗 source", model.Source, (
        id_column("电源 source"), BUS_COLUMN,
        positive(*_SOURCE_X1), number(*_SOURCE_R1), positive(*_SOURCE_X0), number(*_SOURCE_R0),
        positive(*_WEAK_X1), positive(*_WEAK_X0),
        word("kind", "电源类型 类型", _SOURCE_KINDS), _RATING,
        positive("current_limit_pu", "限流倍数"), Column("plant", "电厂 所属电厂"), _IN_SERVICE,
    ), _SOURCE_AIDS, ("id",)),
    Table("lines", "线路 line", model.Line, (
        id_column("线路 line"), _FROM, _TO, number("length_km", "长度 线路长度 全长"),
        # Their signs depend on `kind`, and are checked with it.
        *(replace(column, bound="any") for column in (_X1, _R1, _X0, _R0)),
        positive("max_load_a", "最大负荷电流 负荷电流 maxloadcurrent"), _IN_SERVICE,
        word("kind", "线路类型 类型", _LINE_KINDS), word("collector", "汇集线路", YES_NO),
        positive("thermal_limit_a", "热稳电流 载流量 最大输送电流"), number("capacitive_current_a", "电容电流"),
        reference("open_at", "断开端母线 断开端 断开侧 开断端 openend", "buses"),
    ), _LINE_AIDS, ("id",), ("id", "from_bus", "to_bus")),
    Table("couplings", "互感 零序互感 线路互感 coupling mutuals", model.Coupling, (
        reference("line_a", "线路A 线路1 线路一 线路甲 line1", "lines"),
        reference("line_b", "线路B 线路2 线路二 线路乙 line2", "lines"),
        number("x0m_ohm", "零序互感电抗 互感电抗 零序互感 零序互电抗 互感抗 xm0 xm", "any"),
        number("r0m_ohm", "零序互感电阻 互感电阻 零序互电阻 rm0 rm", "any"),
        word("same_tower", "同杆并架 同杆 同塔 是否同杆", YES_NO),
        *(number(f"{end}_{line}", f"线路{line.upper()}{name}", "fraction", "")
          for line in "ab" for end, name in (("start", "起点"), ("end", "终点"))),
    ), (_BASE, REFERRED, impedance("z0m_ohm", "零序互感阻抗 零序互阻抗 互感阻抗 互阻抗 zm0 zm", "r0m_ohm", "x0m_ohm")),
        known_by=("line_a", "line_b")),
    Table("transformers", "变压器 主变 主变压器 transformer", model.Transformer, (
        id_column("变压器 主变 transformer"),
        *(reference(f"{side}_bus", f"{name}母线 {name} {name[:2]}母线 {side}", "buses") for side, name in _WINDINGS),
        positive("sn_mva", f"{_RATING.spellings} {capacity_spellings('高')}"),
        Column("vector_group", "联结组别 连接组别 接线组别 联接组别 联结组 联结组标号 连接组标号 连接组 接线组 接线方式", "vector_group"),
        *(_uk(sides, name) for sides, name in _SIDE_PAIRS),
        *(number(f"ur_{sides}_pct", f"{name}电阻电压") for sides, name in _SIDE_PAIRS),
        *(positive(f"uk0_{sides}_pct", f"{name}零序短路电压") for sides, name in _SIDE_PAIRS),
        positive("x0_magnetising_pct", "零序励磁电抗"),
        *(number(f"{side}_{part}n_ohm", f"{name}中性点{what}")
          for side, name in _WINDINGS for part, what in (("r", "电阻"), ("x", "电抗"))),
        word("auto", "自耦 自耦变 是否自耦 autotransformer", YES_NO), word("traction", "牵引变接线", _TRACTION),
        positive("withstand_pu", "热稳定电流倍数"), positive("max_load_mva", "最大负荷"), _IN_SERVICE,
        *(positive(f"{side}_kv", f"{name}额定电压 {name[:2]}额定电压 {name[:2]}绕组额定电压 {name[0]}额定电压 vn{side}") for side, name in _WINDINGS),
    ), OF_TRANSFORMERS, ("id",)),
    Table("earthing_transformers", "接地变 接地变压器", model.EarthingTransformer, (
        id_column("接地变 接地变压器"), BUS_COLUMN, number("x0_ohm", "零序电抗"), _R0,
        number("rn_ohm", "中性点电阻 接地电阻"), number("xn_ohm", "中性点电抗"), _RATING, _IN_SERVICE,
    ), (REFERRED,), ("id",)),
    Table("switches", "开关 母联 分段 母联开关 switch couplers", model.Switch, (
        id_column("开关 母联 switch"), _FROM, _TO, word("closed", "分合状态 状态 位置 status", CLOSED),
    ), key=("id",)),
)
# fmt: on
