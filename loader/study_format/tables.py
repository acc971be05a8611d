"""The study format. Parsing, validation, the template and the reference page all follow from it."""

from ... import model
from ...model.devices import KINDS
from ...model.questions import CONFIRMED, HARMLESS
from ..spelling import CURVES, DIRECTIONAL, ENABLED, FUNCTIONS, SIDES, YES_NO, Vocabulary
from .columns import Column, Table, number, positive, reference, word
from .network_tables import BUS_COLUMN, NETWORK_TABLES, id_column

_RELAY_NAMES = (
    "保护名称 保护 保护编号 保护名 保护装置 保护装置名称 装置名称 装置 继电器 继电器名称 relayid relayname"
)
_RELAY = reference("relay", _RELAY_NAMES, "relays")
_BACKUP = reference("backup", "上级保护 后备保护 上一级保护 整定保护 backuprelay upstreamrelay", "relays")
_PRIMARY = reference(
    "primary",
    "下级保护 主保护 下一级保护 配合保护 被配合保护 primaryrelay mainrelay downstreamrelay",
    "relays",
)
_FUNCTION = Column(
    "function", "保护类型 保护功能 功能 类型 保护种类 保护原理 type", "function", words=FUNCTIONS
)
_STAGE = Column("stage", "段 段号 段别 段数 保护段 段位 zone step", "stage")
_REASON, _APPROVER = Column("reason", "原因 理由 备案原因"), Column("approved_by", "批准人 审批人 批准")
_CT = Column("ct_ratio", "CT变比 CT TA 电流变比 相CT变比 ctr taratio", "ratio", "A", "positive")
_VT = Column("vt_ratio", "PT变比 PT TV VT 电压变比 ptratio tvratio vtr ptr", "ratio", "kV", "positive")
_EARTH_CT = Column(
    "earth_ct_ratio", "零序CT变比 零序CT 零序TA earthct earthfaultctratio", "ratio", "A", "positive"
)
_UNIT = Column("unit", "单位 量纲 units")
_SIDE = word(
    "side",
    "一次/二次 一二次 一次或二次 一次值/二次值 定值类型 数值类型 primary/secondary primaryorsecondary",
    SIDES,
)
_STRENGTH = Vocabulary({"strong": "大方式 大 强 最大 max maximum", "weak": "小方式 小 弱 最小 min minimum"})  # fmt: skip
_WAY = Vocabulary({"forward": "正向 正方向 正 fwd f", "reverse": "反向 反方向 反 rev r"})
_FACES = Vocabulary({"element": "设备 线路 变压器 指向设备 指向线路 指向变压器 line", "bus": "母线 指向母线"})
_SHAPES = Vocabulary({"mho": "圆特性 圆 方向圆 姆欧", "quadrilateral": "四边形 四边形特性 多边形 quad"})
_VERDICTS = Vocabulary({"none": "不配合", "unknown": "无法校核", "partial": "不完全配合", "full": "完全配合"})
_TYPES = Vocabulary(
    {
        "3ph": "三相短路 三相 threephase 3phase 3p lll abc k3",
        "2ph": "两相短路 两相 相间 相间短路 二相短路 twophase 2phase phasephase phasetophase bc ll k2",
        "1ph": "单相接地 单相 单相短路 单相接地短路 singlephase 1phase phaseearth phasetoearth ag slg lg k1",
        "2ph-earth": "两相接地 两相接地短路 两相短路接地 twophaseearth 2phg bcg llg dlg k11",
    }
)


# fmt: off
_CLEARING = number("clearing_time_s", "断路器开断时间 开断时间 全开断时间 断路器分闸时间 breakertime")
_TIME_FLOOR = number("time_floor_s", "时间下限")
_TABLES = (
    *NETWORK_TABLES,
    Table("relays", "保护 保护装置 继电器 保护配置 relay", model.Relay, (
        Column("id", f"{_RELAY_NAMES} 名称 编号 name relay", "id"), BUS_COLUMN,
        reference("element", "被保护设备 被保护元件 保护对象 被保护线路 被保护对象 保护设备 保护线路 所在设备 所保护设备 所在线路 设备 元件 线路 线路名称 line", "elements"),
        word("faces", "指向 保护方向 朝向", _FACES), _CT, _VT, _EARTH_CT,
        number("time_ceiling_s", "时间上限 时间限额"), positive("time_resolution_s", "时间步长"),
        positive("tms_resolution", "时间系数步长"),
        Column("voltage_from", "复压取自母线 复压取自 电压取自 电压取自母线 复压来源 复合电压取自", "references", target="buses"),
        _CLEARING, _TIME_FLOOR,
        positive("pickup_resolution_a", "电流步长 电流整定步长"),
        positive("least_pickup_a", "可整定电流下限"), positive("greatest_pickup_a", "可整定电流上限"),
        Column("pickup_taps_a", "电流抽头 反时限电流抽头 抽头 taps plugs", "numbers", "A", "positive"),
        positive("reach_resolution_ohm", "阻抗步长 阻抗整定步长"),
        positive("least_reach_ohm", "可整定阻抗下限"), positive("greatest_reach_ohm", "可整定阻抗上限"),
        positive("ct_rating_a", "装置额定电流"), positive("earth_ct_rating_a", "装置零序额定电流"),
    ), (
        Column("breaker", "开关编号 断路器编号 开关号 调度编号 breakernumber"), Column("device_model", "装置型号 保护型号 型号"),
    ), key=("id",), takes_items=True),
    Table("stages", "定值 保护定值 整定值 保护段 stage settings", model.Stage, (
        _RELAY, _FUNCTION, _STAGE,
        number("pickup_a", "电流定值 动作电流 整定电流 启动电流 电流整定值 电流 current pickupcurrent"),
        number("reach_ohm", "阻抗定值 动作阻抗 整定阻抗 阻抗整定值 阻抗 impedance"),
        number("time_s", "时间 动作时间 时间定值 时限 延时 动作时限 整定时间 delay timedelay"),
        word("curve", "反时限曲线 曲线 反时限特性 曲线类型", CURVES),
        positive("tms", "时间系数 时间常数 时间倍数 tds timemultiplier timedial"),
        word("directional", "方向 带方向 方向元件 是否带方向 经方向 direction", DIRECTIONAL),
        word("enabled", "投退 投入 状态 投退状态 投入/退出 是否投入 控制字 inservice status", ENABLED),
        word("dependable", "长期投入 可依赖", YES_NO), word("shape", "阻抗特性 特性", _SHAPES),
        positive("resistance_ohm", "电阻定值"),
        positive("undervoltage_pu", "低电压闭锁 低电压定值 低压闭锁"),
        positive("negative_voltage_pu", "负序电压闭锁 负序电压定值"),
        word("swing_blocking", "振荡闭锁 经振荡闭锁", YES_NO),
        number("coupler_time_s", "跳母联时间 跳分段时间"), number("all_sides_time_s", "跳各侧时间 跳三侧时间"),
        reference("while_closed", "合位条件保护", "relays"), word("locked", "锁定", YES_NO),
        positive("blinder_ohm", "负荷限制电阻 负荷限制电阻定值 负荷电阻线 负荷电阻线定值 loadblinder"),
        *(column for n, zh in enumerate("一二三", 1) for column in (
            number(f"time{n}_s", f"{n}时限 第{n}时限 {zh}时限 第{zh}时限 时限{n} timer{n}"),
            Column(f"trips{n}", f"{n}时限跳闸对象 {n}时限出口 {n}时限跳闸 第{n}时限出口 {zh}时限出口 第{zh}时限出口 时限{n}出口 timer{n}trips", "references"),
        )),
        _TIME_FLOOR, number("time_ceiling_s", "时间上限 时间限额"),
        positive("pickup_floor_a", "电流下限"), positive("pickup_ceiling_a", "电流上限"),
        positive("reach_floor_ohm", "阻抗下限"), positive("reach_ceiling_ohm", "阻抗上限"),
        word("pending", "待整定", YES_NO),
    ), (Column("setting", "定值 整定值 动作值 value", "raw"), _UNIT, _SIDE, _CT, _VT, _EARTH_CT),
        ("relay", "function", "stage"), ("relay", "function")),
    Table("modes", "运行方式 方式 mode", model.Mode, (
        id_column("方式 运行方式 mode"), word("sources", "电源方式 电源运行方式 电源强度 系统方式 大小方式 电源", _STRENGTH),
        Column("out", "停运设备 停运 检修设备 停运元件 停运线路 退出设备", "references", target="elements"),
        Column("earthed", "停运并接地线路 接地 接地线路 检修接地 挂地线 两端接地", "references", target="lines"),
        Column("closed", "投入设备 投入 合上开关 投运设备 合闸", "references", target="elements"),
        Column("neutral_earthed", "中性点接地变压器 中性点接地 中性点改接地", "references", target="transformers"),
    ), key=("id",)),
    Table("accepted", "不配合点备案 不配合点 不配合点清单 备案", model.Accepted, (
        _BACKUP, _PRIMARY, _FUNCTION, _STAGE, Column("clause", "条款 依据条款 依据"), _REASON, _APPROVER,
        Column("review_by", "复核日期 复核期限 复审日期", "date"),
        word("status", "状态 审批状态", Vocabulary({"approved": "已批准 批准", "proposed": "待批准 建议 拟定"})),
        Column("accepted_on", "备案日期", "date"), word("verdict", "备案时结论", _VERDICTS),
        number("margin_s", "备案时级差", "any"),
    ), known_by=("backup", "primary", "function", "stage")),
    Table("devices", "其他装置 自动装置 安全自动装置", model.Device, (
        id_column("装置 device"),
        word("kind", "装置类型 类型", Vocabulary({n: (k.title.say("zh"), *k.spellings) for n, k in KINDS.items()})),
        reference("relay", "保护名称 保护 所在保护", "relays"), BUS_COLUMN,
    ), key=("id",)),
    Table("device_settings", "装置定值 其他装置定值", model.DeviceSetting, (
        reference("device", "装置名称 装置", "devices"), Column("item", "定值项 定值名称 项目"),
        Column("value", "定值 整定值 数值", "raw"),
    ), (_UNIT, _SIDE), ("device", "item")),
    Table("waivers", "规则豁免 豁免", model.Waiver, (
        Column("code", "规则代码 规则 代码 rule"), reference("subject", "对象", "subjects"), _REASON, _APPROVER,
    ), known_by=("code", "subject")),
    Table("fault_results", "短路计算结果 短路电流 短路结果 故障计算结果", model.FaultResult, (
        Column("mode", "运行方式 方式 方式名称 case scenario operatingmode", "id"), reference("element", "故障设备 故障元件 故障点 故障线路 on faultedelement faultedline", "places"),
        number("position", "故障位置 位置 at location faultlocation faultposition", "fraction"), word("type", "故障类型 短路类型 faulttype", _TYPES), _RELAY,
        number("phase_current_a", "相电流 最大相电流 短路电流 故障电流 current faultcurrent ik"), number("earth_current_a", "零序电流 3I0 零序电流3I0"),
        number("phase_impedance_ohm", "相间测量阻抗"), number("earth_impedance_ohm", "接地测量阻抗"),
        word("direction", "方向", _WAY), word("earth_direction", "零序方向", _WAY),
        Column("open", "已跳开保护 已跳开", "references", target="relays"), reference("toward", "故障侧母线", "buses"),
    ), key=("mode", "element", "position", "type", "relay", "open", "toward")),
    Table("pairs", "配合关系 配合对", model.PairOverride, (
        _BACKUP, _PRIMARY, word("action", "操作", Vocabulary({"add": "增加 添加 新增 include", "remove": "删除 去除 取消 delete exclude"})),
    ), key=("backup", "primary")),
    Table("ceilings", "时间限额 时间上限", model.Ceiling, (
        positive("kv", "电压等级", "kV"), number("time_s", "时间上限 时间"), _TIME_FLOOR,
    ), key=("kv",)),
    Table("plan_points", "规划约束", model.PlanPoint, (
        _BACKUP, _PRIMARY, word("action", "要求", Vocabulary({"pin": "指定 必须", "forbid": "禁止"})),
    ), known_by=("backup", "primary")),
    Table("options", "选项 计算选项", None, (
        Column("name", "选项 名称 参数 option"), Column("value", "值 数值", "raw"),
    ), key=("name",), needs=("name",)),
)
MEANINGS = Vocabulary({HARMLESS: "不影响 无影响 不影响配合 无关 忽略 ignore", CONFIRMED: "确认 已确认 confirm"})
_MODEL, _ASKED = Column("device", "装置型号 型号 model devicemodel"), Column("item", "项目 定值项 定值名称")
_OWN_RECORDS = (
    Table("questions", "待确认问题 openquestions", model.Question, (
        word("table", "表", Vocabulary({table.name: [table.title("zh")] for table in _TABLES})),
        Column("subject", "对象", "id"), _FUNCTION, _STAGE, Column("column", "列"),
        word("kind", "类别", Vocabulary({"unread": "未识别", "assumed": "假定", "missing": "缺失"})),
        Column("reason", "原因"), _MODEL, _ASKED, Column("value", "原文"), Column("place", "出处"),
    ), named_only=True),
    Table("answers", "问题答复 答复", model.Answer, (
        _MODEL, _ASKED, number("bit", "位 位号 控制字位"), Column("meaning", "含义 答复", words=MEANINGS),
        Column("answered_by", "答复人"),
    ), (Column("question", "问题"), Column("as_written", "原文"), Column("places", "出处"), Column("on_offer", "可填含义")),
        needs=("item", "meaning"), named_only=True, known_by=("device", "item", "bit")),
)
REVISION = Table("revision", "来源版本", model.Origin, (
    Column("name", "算例名称"), Column("number", "版本号"), Column("checksum", "校验码"),
    Column("edits", "未保存的修改"),
))


class _Tables(dict[str, Table]):
    """`revision` is written with the tables and is found by its name, but is no part of a study's data."""

    def __missing__(self, name: str) -> Table:
        return {REVISION.name: REVISION}[name]


TABLES = _Tables((table.name, table) for table in (*_TABLES, *_OWN_RECORDS))

# The rows of the `options` table.
OPTIONS = Table("option", "选项", model.Options, (
    number("time_step_s", "时间级差 级差"), number("current_factor", "电流配合系数"),
    number("phase_line_factor", "相间距离本线可靠系数"), number("earth_line_factor", "接地距离本线可靠系数"),
    number("distance_factor", "距离配合可靠系数"), number("transformer_factor", "变压器可靠系数"),
    number("outages", "停运重数"),
    word("positions", "故障位置", Vocabulary({"all": "全线", "close-in": "出口"})),
    number("swing_angle_deg", "摇摆角 振荡角"), number("fault_resistance_ohm", "过渡电阻 故障电阻"), _CLEARING,
    word("ratios", "变压器变比 变比", Vocabulary({"bases": "基准电压比 平均电压比 base", "rated": "额定变比 实际变比"})),
), (positive("frequency_hz", "额定频率 系统频率 电网频率", "Hz"),))

# A setting sheet with one item to a row, and one with one relay to a row.
ITEM_ROWS = Table("setting_sheet", "定值单 整定单 定值通知单 保护定值单 settingsheets", None, (
    _RELAY, Column("item", "定值项 定值名称 定值项目 整定项目 项目 项目名称 名称 定值项名称 控制字名称 name parameter settingname"),
    Column("value", "定值 整定值 数值 值 新定值 现定值 setting", "raw"), _UNIT, _SIDE, _CT, _VT, _EARTH_CT,
    number("time_s", "时间 动作时间 时间定值 时限 延时 delay"), word("enabled", "投退 投退状态 是否投入 投入/退出", ENABLED),
), needs=("item", "value"))
RELAY_ROWS = Table("setting_sheet", ITEM_ROWS.spellings, None, (
    reference("relay", f"{_RELAY_NAMES} 名称 id name", "relays"), _SIDE, _CT, _VT, _EARTH_CT,
), needs=("relay",), takes_items=True)
# fmt: on
