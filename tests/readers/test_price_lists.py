"""A supplier's list becomes alternatives."""

import io
import re

import openpyxl
import pandas as pd
import pytest

import skerry
from skerry.project.schema import origin_of, parts_of
from skerry.reports.design_sections import parts_section
from skerry.reports.page import report_html
from skerry.reports.workbook import workbook_bytes
from tests.builders import day_and_night, own_warnings, part, refused, size

LIST = """Prices, spring
Type;Model;Power (W);kWh;Price (EUR);min_soc;SKU
Battery;small;;1;€ 120,00;0;a1
Batteries;large;;4;1.300,00;0;a2
Inverter;=2 kW;2000;;300;;b1
Total;;;;1.720,00;;
"""


def project(path, **keys):
    listing = {"file": path, "life_years": 10} | keys
    return day_and_night(battery=[], price_list=listing, economics={"currency": "EUR"})


@pytest.fixture
def path(tmp_path):
    (tmp_path / "list.csv").write_text(LIST, encoding="utf-8")
    return tmp_path / "list.csv"


@pytest.mark.parametrize("is_workbook", [False, True])
def test_rows_become_alternatives(path, is_workbook):
    if is_workbook:
        table = pd.read_csv(path, sep=";", skiprows=1).assign(
            **{"Price (EUR)": [120, 1300, 300, 0]}
        )
        table.replace("=2 kW", "2 kW").to_excel(path := path.with_suffix(".xlsx"), index=False)
    loaded = skerry.load_project(project(path))
    assert [(one.name, one.capacity_kwh, one.price) for one in loaded.battery] == [
        ("small", 1, 120),
        ("large", 4, 1300),
    ]
    assert loaded.inverter[0].rated_kw == 2
    result = size(project(path))
    assert (result.best.counts["large"], result.best.counts["small"] > 12) == (0, True)
    assert own_warnings(result) == ()


def read(tmp_path, text, currency="USD", tables=None, **keys):
    """Return the project that has this list, and no part of its own but a roof."""
    if isinstance(text, str):
        (tmp_path / "list.csv").write_text(text, encoding="utf-8")
    listing = {"file": tmp_path / "list.csv", "life_years": 10} | keys
    own = {
        "site": {"latitude": 9, "longitude": 7, "timezone": "+01:00"},
        "weather": {"monthly_ghi_kwh_m2_day": 5.5, "monthly_temp_c": 26},
        "load": {"daily_profile_kw": 0.3},
        "economics": {"currency": currency},
        "pv": part("roof", rated_kw=0.4),
        "price_list": listing,
    }
    return skerry.load_project(own | (tables or {}))


def offers(project):
    """Return each listed part's kind, size and price."""
    return [
        (one.kind, pytest.approx(getattr(one, "nominal_kwh", None) or one.rated_kw), one.price)
        for one in parts_of(project)
        if one.name != "roof"
    ]


def said(project):
    notes = origin_of(project).all_notes
    return notes.warnings, " ".join(notes.assumptions)


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("1.300,00", "13O0", 'list.csv, line 4, column "Price (EUR)": "13O0" is no price'),
        ("1.300,00", "13k", '"13k" is no price'),
        ("1.300,00", "-5", 'line 4, price of battery "large": -5.0 is negative'),
        (";;4;", ";;4x;", 'line 4, column "kWh": "4x" is no rating or capacity'),
        ("00;0;a2", "00;7;a2", 'line 4, min_soc of battery "large": 7 looks like a percentage'),
        (";b1", ";b1;more", 'line 5: "more" stands past the last heading'),
        ("Price (EUR)", "Amount", 'set columns = { price = "its heading" }'),
        ("min_soc", "Net price", 'column "Price (EUR)" and column "Net price" could each be'),
    ],
)
def test_a_bad_row_is_named_by_its_line(path, old, new, words):
    path.write_text(LIST.replace(old, new), encoding="utf-8")
    assert words in refused(skerry.load_project, project(path))


def test_a_suppliers_own_words(path):
    path.write_text(
        "Item,Description,NET PRICE ex VAT,kWh,Chemistry,Count\n1,rack,900,5,LiFePO4,36\n"
    )
    (rack,) = skerry.load_project(project(path, kind="battery")).battery
    assert (rack.name, rack.price, rack.chemistry, rack.count) == ("rack", 900, "lfp", None)


SIX_PARTS = [
    ("pv", 0.405, 89), ("pv", 0.58, 121.5), ("battery", 2.4, 310), ("battery", 5.12, 1190),
    ("inverter", 2.4, 640), ("inverter", 6, 1275),
]  # fmt: skip
AS_WRITTEN = {
    "categories": """Category,Item,Description,Power,Capacity,Voltage,Unit price
PV modules,K-17,Kestrel 108-cell,405 Wp,,,$89.00
PV modules,K-18,Kestrel 144-cell,580W,,,$121.50
Mounting,M-1,End clamp for 400 W modules,,,,$0.90
Batteries,T-2,Tern AGM,,200Ah,12V,$310.00
Batteries,T-9,Tern LiFePO4 wall,,"5,120 Wh",51.2 V,"$1,190.00"
Off-grid inverter,P-3,Petrel 3000,3kVA,,48V,$640.00
Off-grid inverter,P-6,Petrel 6000,6 kW,,48V,"$1,275.00"
Cables,C-6,6 mm2 by the metre,,,,$1.10
""",
    "descriptions": """Gannet Solar Ltd: trade prices in US dollars
No.,Description,Qty,Rate
1,Kestrel CS6W 405W mono panel with MC4 connectors,31,89
2,580 Wp bifacial module,31,121.50
3,Battery cable 35 mm2 200A,5,12
4,Tern 12V200Ah AGM inverter battery,8,310
5,Tern 48V (51.2V) 100Ah lithium battery module,2,"1,190"
6,Petrel inverter/charger 48/3000,1,640
7,Petrel hybrid inverter 12000W peak 6000W 48V with MPPT controller,1,"1,275"
8,Solar pump 750W,1,400
9,Starter kit: 3 kW inverter + 5 kWh battery,1,2100
10,2 x 200Ah gel battery,1,600
,Total,,"6,637.50"
""",
    "sections": """Model;Wp;Prix HT
Modules
Kestrel K405;405;89,00
Kestrel K580;580;121,50
Batteries
Model;Ah;V;Technology;Prix HT
Tern 200;200;12;AGM;310,-
Tern 100;100;51,2;Lithium;1.190,00
Inverters
Model;Rating;Prix HT
Petrel 3000;2400;640,00
Petrel 6000;6;1 275,00
""",
    "a shop's export": """Handle,Title,Vendor,Type,Variant SKU,Variant Price,Compare At Price
a,405W Solar Panel,Kestrel,Solar Panels,1001,89.00,99.00
b,580W Solar Panel,Kestrel,Solar Panels,1002,121.50,
c,12V 200Ah Deep Cycle AGM,Tern,Batteries > Lead,1003,310.00,
d,5.12kWh LiFePO4 (4.6kWh usable),Tern,Batteries > Lithium,1004,1190.00,
e,Battery Monitor 500Ah,Tern,Batteries > Accessories,1005,80.00,
f,2400/4800W Pure Sine 48V,Petrel,Inverters & Chargers,1006,640.00,
g,6kW 48V All-in-one,Petrel,Inverters,1007,1275.00,
""",
    "a row of units, and merged categories": """Group,Name,Pmax,Energy,Power,Dealer,Retail
,,[W],[kWh],[kW],USD,USD
Panels,K405,405,,,89,120
,K580,580,,,121.5,150
AGM batteries,T200,,2.4,,310,400
Lithium batteries,T100,,5.12,,1190,1500
Inverters,P3,,,2.4,640,800
,P6,,,6,1275,1500
""",
}


@pytest.mark.parametrize("shape", AS_WRITTEN)
def test_a_list_as_a_supplier_writes_it(tmp_path, shape):
    loaded = read(tmp_path, AS_WRITTEN[shape])
    assert offers(loaded) == SIX_PARTS
    assert [one.chemistry for one in loaded.battery] == ["lead_acid", "lfp"]
    warnings, assumed = said(loaded)
    assert sum("left out" in one for one in warnings) <= 1
    assert not any("too little" in one or "too much" in one for one in warnings)
    assert "the kind is told from" in assumed
    assert "the chemistry is told from" in assumed


def test_inspect_shows_what_was_read(tmp_path):
    (tmp_path / "list.csv").write_text("Name,Price\nTern 12V 200Ah battery,310\n")
    (tmp_path / "project.toml").write_text(
        "[[load]]\ndaily_profile_kw = 1\n[grid]\nmax_import_kw = 2\nprice_per_kwh = 1\n"
        '[[price_list]]\nfile = "list.csv"\nlife_years = 6\n'
    )
    (offer,) = skerry.inspect(tmp_path / "project.toml").facts["offers"]
    assert (offer["capacity_kwh"], offer["voltage_v"], offer["line"]) == (2.4, 12, 2)


def test_other_goods_make_one_warning(tmp_path):
    (warning,), _ = said(read(tmp_path, AS_WRITTEN["categories"]))
    assert 'lines 4 and 9 (such as "End clamp for 400 W modules") are left out' in warning


def test_the_bill_has_each_description_and_code(tmp_path):
    text = AS_WRITTEN["categories"].replace("Kestrel", "=<b>[red]Kestrel").replace("K-1", "K-1 <i>")
    loaded = read(tmp_path, text.replace("Description", "Model").replace("Item", "SKU"))
    assert (loaded.pv[1].name, loaded.pv[1].supplier_code) == (
        "=<b>[red]Kestrel 108-cell",
        "K-1 <i>7",
    )

    text = text.replace("Item", "Model").replace("Unit price", "Unit price,SKU")
    text = text.replace("$89.00", "$89.00,=A1")
    result = skerry.simulate(read(tmp_path, text), {"K-1 <i>7": 6, "T-9": 1, "P-3": 1})
    module = result.to_dict()["design"]["parts"][0]
    assert (module["description"], module["supplier_code"]) == ("=<b>[red]Kestrel 108-cell", "=A1")
    assert "=&lt;b&gt;[red]Kestrel 108-cell" in report_html(result)
    assert "=A1" in parts_section(result.design, "").rows[0]
    sheets = openpyxl.load_workbook(io.BytesIO(workbook_bytes(result)))
    cells = [cell for sheet in sheets for row in sheet.iter_rows() for cell in row]
    assert {one.data_type for one in cells if one.value in ("=A1", module["description"])} == {"s"}


@pytest.mark.parametrize(
    ("heading", "cell", "kw"),
    [
        ("Pmax (W)", "450", 0.45), ("Power", "450 Wp", 0.45), ("Rated power, kW", "0.45", 0.45),
        ("Wattage", "450", 0.45), ("Peak power (Wp)", "450", 0.45), ("Size", "450", 0.45),
        ("Power (kW)", "450W", 0.45), ("Power K W", "0.45", 0.45),
        ("potencia_nominal_w", "450", 0.45),
        ("Power (W)", "1,200", 1.2), ("Power", "1 200 W", 1.2), ("Power", "1.200 kW", 1.2),
    ],
)  # fmt: skip
def test_usual_headings_and_cells_of_a_rating(tmp_path, heading, cell, kw):
    text = f'Product name,"{heading}",Price\nKestrel,"{cell}",110\n'
    assert offers(read(tmp_path, text, kind="pv")) == [("pv", kw, 110)]


def test_an_inverters_surge_and_its_pv_are_not_its_rating(tmp_path):
    text = (
        "Model,Peak power (W),Max PV power (W),Power (kVA),Voltage,Price\nP,9000,6500,5,230,900\n"
    )
    (inverter,) = read(tmp_path, text, kind="inverter").inverter
    assert (inverter.rated_kw, inverter.voltage_v) == (4, None)


ON_48_V = {"system": {"bus_voltage_v": 48}}


def named(tmp_path, *names):
    """Return the project whose list has nothing but these names, each at 900, and a module."""
    rows = "".join(f'"{name}",{"" if name.isupper() else 900}\n' for name in names)
    return read(tmp_path, f"Item,Price\n450W panel,100\n{rows}", tables=ON_48_V)


@pytest.mark.parametrize(
    ("names", "kw", "voltage_v", "phases"),
    [
        (["Petrel inverter 3000W peak 6000W 24V"], 3, 24, 1),
        (["Petrel inverter 48V 6kW surge 3kW"], 3, 48, 1),
        (["Petrel 5kW PV inverter charger, 48V, max PV 6500W 500VDC"], 5, 48, 1),
        (["Petrel 10kVA 180V inverter"], 8, 180, 1),
        (["Petrel PCU 15kVA/240VDC"], 12, 240, 1),
        (["Petrel inverter 6 kW 230V 40-60V"], 6, 51.2, 1),
        (["MultiPlus-II 48/3000/35-32"], 2.4, 48, 1),
        (["Petrel 12kW 3P 48V hybrid inverter"], 12, 48, 3),
        (["Petrel 12kW 400V 48V hybrid inverter"], 12, 48, 3),
        (["Hybridwechselrichter 12 kW 3-phasig 48V"], 12, 48, 3),
        (["THREE PHASE 24V INVERTERS", "Petrel 9kW"], 9, 24, 3),
        (["24V BATTERIES", "Petrel 5kW inverter"], 5, None, 1),
    ],
)
def test_what_an_inverters_words_tell(tmp_path, names, kw, voltage_v, phases):
    loaded = named(tmp_path, *names)
    (inverter,) = loaded.inverter
    assert (inverter.rated_kw, inverter.voltage_v, inverter.phases) == (kw, voltage_v, phases)
    assert ("No battery voltage is named" in " ".join(said(loaded)[0])) is (voltage_v is None)


@pytest.mark.parametrize(
    ("names", "kwh", "voltage_v"),
    [
        (["Tern Battery-Box 4.0 kWh 51.2V"], 4, 51.2),
        (["Tern 48V 3.5kWh Li-Ion battery (excl. brackets)"], 3.5, 48),
        (["Tern 5kWh battery 44.8-57.6V"], 5, 51.2),
        (["LITHIUM BATTERIES 48V", "Tern 100Ah"], 4.8, 48),
    ],
)
def test_what_a_batterys_words_tell(tmp_path, names, kwh, voltage_v):
    (battery,) = named(tmp_path, *names).battery
    assert (battery.nominal_kwh, battery.voltage_v) == (kwh, voltage_v)


@pytest.mark.parametrize(
    "names",
    [
        ["DIY 48V 280Ah LiFePO4 battery case (no cells)"],
        ["Extended warranty - 6000W inverter"],
        ["Heating pad for 12V 100Ah LiFePO4"],
        ["Heizstab 3 kW für Wechselrichter"],
        ["Solar panel cleaning 5kW"],
        ["1.5kVA 12V inverter with 2 batteries"],
        ["100W solar panel twin pack"],
        ["Petrel 15K hybrid inverter 19.5kW PV"],
        ["Petrel 3000TL inverter 48V max PV 4000W"],
        ["Petrel 20kW high voltage hybrid inverter"],
        ["Petrel 10kW hybrid inverter 160-700V battery"],
        ["GRID-TIE INVERTERS", "Petrel 5kW"],
    ],
)
def test_a_row_that_only_looks_like_a_part(tmp_path, names):
    loaded = named(tmp_path, *names)
    assert offers(loaded) == [("pv", 0.45, 100)]
    assert f'("{names[-1]}") is left out' in said(loaded)[0][0]


def test_a_battery_of_no_chemistry_beside_others_is_questioned(tmp_path):
    (warning,), _ = said(named(tmp_path, "Skua 12V 200Ah battery", "Tern 12V 200Ah gel battery"))
    assert 'line 3 ("Skua 12V 200Ah battery"): No chemistry is named' in warning


def test_a_column_of_units_says_what_a_price_or_a_size_is_in(tmp_path):
    text = """S/N,Item,Rating,Unit,Pack size,Rate
1,Kestrel module,540 Wp,Per Wp,,0.25
2,Tern lithium battery,5 kWh,per kWh,,220
3,Petrel inverter,90,kW,1,9000
4,Skua inverter,3 kW,Nos,,500
5,Tern 12V gel battery,200Ah,set of 4,,1100
6,Kestrel module,550 Wp,,10,1000
"""
    loaded = read(tmp_path, text)
    assert offers(loaded) == [
        ("pv", 0.54, 135), ("battery", 5, 1100), ("inverter", 90, 9000), ("inverter", 3, 500),
    ]  # fmt: skip
    (warning,), _ = said(loaded)
    assert "lines 6 and 7" in warning


def test_a_shops_variants_are_parts_of_their_own(tmp_path):
    text = """Handle,Title,Type,Option1 Value,Variant SKU,Variant Price
a,200W Solar Panel,Solar Panel,100W,P1,70
a,,,200W,P2,130
a,,,4 Pack,P3,480
b,Tern LiFePO4,Battery,12V 100Ah,B1,300
b,,,24V 100Ah,B2,560
c,3kW Inverter,Inverter,Default Title,I1,400
"""
    loaded = read(tmp_path, text)
    assert offers(loaded) == [
        ("pv", 0.1, 70), ("pv", 0.2, 130), ("battery", 1.2, 300), ("battery", 2.4, 560),
        ("inverter", 3, 400),
    ]  # fmt: skip
    assert (loaded.battery[1].name, loaded.inverter[0].name) == (
        "Tern LiFePO4, 24V 100Ah",
        "3kW Inverter",
    )


def test_a_dealers_price_goes_first_and_a_hint_names_the_strings_columns(tmp_path):
    loaded = read(tmp_path, "Bezeichnung;UVP;EK netto;Voc\nSolarmodul 445 Wp;89,00;62,30;39,4\n")
    assert offers(loaded) == [("pv", 0.445, 62.3)]
    (warning,), assumed = said(loaded)
    assert 'set columns = { v_oc_v = "Voc" }' in warning
    assert 'the prices are in column "EK netto"' in assumed


def test_a_column_called_type_holds_the_technology(tmp_path):
    text = "Model,Type,Ah,V,Price\nTern,Li-ion NMC,50,51.8,700\nSkua,OPzV gel,600,2,280\n"
    loaded = read(tmp_path, text, kind="battery")
    assert offers(loaded) == [("battery", 2.59, 700), ("battery", 1.2, 280)]
    assert [one.chemistry for one in loaded.battery] == ["nmc", "lead_acid"]
    text = (
        "Category,Type,Model,W,Price\nInverter,MPPT,P,3000,500\nInverter,microinverter,M,400,90\n"
    )
    loaded = read(tmp_path, text)
    assert offers(loaded) == [("inverter", 3, 500), ("inverter", 0.4, 90)]
    assert 'line 3 ("M"): These look like inverters for a grid' in said(loaded)[0][0]


def test_a_list_with_a_kind_column_takes_no_chemistry_from_a_name(tmp_path):
    loaded = read(tmp_path, "Kind,Name,kWh,Price\nbattery,LFP rack,5,1200\n")
    assert (loaded.battery[0].chemistry, said(loaded)[0]) == (None, [])


def test_further_keys_may_have_their_units(tmp_path):
    text = """Kind,Name,kWh,W,Cycles,Life,Efficiency,Phase,Price
battery,T,5,,">6,000 @ 80% DoD",15 years,,,1200
inverter,P,,5000,n/a,10 yrs,96.5,Three phase,900
"""
    loaded = read(tmp_path, text)
    assert (loaded.battery[0].life_full_cycles, loaded.battery[0].life_years) == (4800, 15)
    assert (loaded.inverter[0].efficiency, loaded.inverter[0].phases) == (0.965, 3)


def test_a_controller_is_rated_by_its_amperes(tmp_path):
    text = "Name,Price\nSkua MPPT 150/70 controller,400\nSkua 12/24V 30A PWM regulator,30\n"
    loaded = read(tmp_path, text, tables={"system": {"bus_voltage_v": 24}})
    assert offers(loaded) == [("controller", 1.68, 400), ("controller", 0.72, 30)]
    assert [(one.max_input_v, one.voltage_v) for one in loaded.controller] == [
        (150, None),
        (None, (12, 24)),
    ]


def test_columns_settle_what_is_unclear(tmp_path):
    text = "Liste 2026\nArtikelname,Stärke,Händler,Kunde\nKestrel,450,100,130\n"
    assert "no column holds a name or a price" in refused(read, tmp_path, text, kind="pv")
    columns = {"name": "artikelname", "rated_kw": "Stärke", "price": 4}
    loaded = read(tmp_path, text, kind="pv", columns=columns)
    assert offers(loaded) == [("pv", 0.45, 130)]
    message = refused(read, tmp_path, text, kind="pv", columns={"name": 1, "price": 3})
    assert 'No use is made of "Stärke" or "Kunde"' in message
    assert 'Write "rated_kw"' in refused(read, tmp_path, text, columns={"rated_kww": 2})
    assert 'Write "Kunde"' in refused(read, tmp_path, text, columns=columns | {"price": "Kunden"})

    text = "Model,Capacity,V,Price\nTern,18,12,60\n"
    assert "no single capacity with a clear unit" in refused(read, tmp_path, text, kind="battery")
    loaded = read(tmp_path, text, kind="battery", columns={"capacity_ah": "Capacity"})
    assert offers(loaded) == [("battery", 0.216, 60)]


def test_rows_with_one_name_are_told_apart(tmp_path):
    text = """Brand,Model,SKU,W,Price
Kestrel,Mono,,450,110
Skua,Mono,,450,100
Skua,Glass,g1,450,120
Skua,Glass,g2,450,125
Skua,Black,,400,120
Skua,Black,,410,125
Skua,roof,,410,125
"""
    assert [one.name for one in read(tmp_path, text, kind="pv").pv] == [
        "roof", "Kestrel Mono", "Skua Mono", "Glass (g1)", "Glass (g2)", "Black (0.4 kW)",
        "Black (0.41 kW)", "roof (list)",
    ]  # fmt: skip


@pytest.mark.parametrize(
    ("heading", "cell", "keys"),
    [
        ("Price (USD/Wp)", "0.11", {}),
        ("Price per watt", "0.11", {}),
        ("$/W", "0.110", {}),
        ("Price per kW", "110", {}),
        ("Price", "$0.11/Wp", {}),
        ("Price", "0.11", {"columns": {"price_per_w": "Price"}}),
        ("Price per watt", "0.11", {"columns": {"price": "Price per watt"}}),
        ("Price/W,Unit price", "0.2,60.5", {}),
    ],
)
def test_a_price_per_watt(tmp_path, heading, cell, keys):
    loaded = read(tmp_path, f"Kind,Name,W,{heading}\nmodule,Kestrel,550,{cell}\n", **keys)
    assert (offers(loaded), said(loaded)[0]) == ([("pv", 0.55, 60.5)], [])


@pytest.mark.parametrize(
    ("currency", "prices", "words"),
    [
        ("USD", [0.11, 0.12], 'lines 2 and 3 (such as "K0"): 0.22 USD for each kW is too little'),
        ("NGN", [300], "600 NGN for each kW is too little"),
        ("USD", [4200], "8,400 USD for each kW is too much"),
        ("USD", [100, 110, 105, 1150], 'line 5 ("K3"): 2,300 USD for each kW is too much'),
        ("shells", [7000, 7500, 7200, 15], 'line 5 ("K3"): 30.00 shells for each kW is too little'),
        ("USD", [45, 110, 300], None),
        ("NGN", [150_000], None),
        ("shells", [7000, 7500, 7200], None),
    ],
)
def test_a_price_that_is_far_out_is_questioned(tmp_path, currency, prices, words):
    rows = "".join(f"module,K{n},500,{price}\n" for n, price in enumerate(prices))
    warnings, _ = said(read(tmp_path, f"Kind,Name,W,Price\n{rows}", currency))
    assert [words in one for one in warnings] == [True] * (words is not None)


def priced(title="", heading="Price", cell="120", column="", below=""):
    return f'{title}\nKind,Name,W,{heading},Currency\nmodule,K,500,"{cell}",{column}\n{below}\n'


@pytest.mark.parametrize(
    ("currency", "text"),
    [
        ("UAH", priced(column="UAH", cell="5 200 грн")),
        ("KES", priced(column="KSh", cell="Ksh 15,000")),
        ("KES", priced(column="kes")),
        ("INR", priced(heading="Price (₹)", cell="Rs. 9,800/-")),
        ("NGN", priced(cell="₦150,000.00")),
        ("NGN", priced(title="All prices in Naira")),
        ("ZAR", priced(cell="R 2 150,00")),
        ("UAH", priced(heading="price_uah")),
        ("EUR", priced(title="Prices in Euro")),
        ("EUR", priced(below="All prices are in euros")),
        ("AUD", priced(title="Prices in Australian dollars", cell="A$190 ex GST")),
        ("BRL", priced(cell="R$ 719,54")),
        ("MMK", priced(heading="Price (MMK)")),
        ("MMK", priced(column="MMK")),
    ],
)
def test_a_currency_is_noticed_wherever_it_stands(tmp_path, currency, text):
    assert len(read(tmp_path, text, currency).pv) == 2
    assert "and the project in USD. Convert" in refused(read, tmp_path, text)


@pytest.mark.parametrize(
    "title", ["Euro Solar Ltd, Rand Road", "Try our new range (made in China)", "Prices in $"]
)
def test_a_title_that_names_no_other_currency(tmp_path, title):
    assert offers(read(tmp_path, priced(title=f'"{title}"'))) == [("pv", 0.5, 120)]


def test_of_two_currencies_the_projects_is_taken(tmp_path):
    text = "Kind,Name,W,Price (EUR),Price (USD)\nmodule,K,500,100,115\n"
    assert offers(read(tmp_path, text)) == [("pv", 0.5, 115)]
    assert offers(read(tmp_path, text, "EUR")) == [("pv", 0.5, 100)]


@pytest.mark.parametrize(
    ("shown", "currency"),
    [("[$€-407] #,##0.00", "EUR"), ('#,##0.00\\ "zł"', "PLN"), ("_-[$₹-4009] * #,##0_-", "INR")],
)
def test_the_currency_in_a_workbooks_number_format(tmp_path, shown, currency):
    book = openpyxl.Workbook()
    for row in (["Kind", "Name", "W", "Price", "Freight"], ["module", "K", 500, 120, 9]):
        book.active.append(row)
    book.active["E2"].number_format = shown
    book.save(file := tmp_path / "list.xlsx")
    assert offers(read(tmp_path, None, file=file)) == [("pv", 0.5, 120)]
    book.active["D2"].number_format = shown
    book.save(file)
    assert offers(read(tmp_path, None, currency, file=file)) == [("pv", 0.5, 120)]
    assert f'line 2, column "Price": it is in {currency}' in refused(
        read, tmp_path, None, file=file
    )


@pytest.mark.parametrize(
    ("row", "words"),
    [
        ("module,K{},500,1O0,", '"1O0" is no price'),
        ("module,K{},500,€100,", "it is in EUR"),
        ("module,K{0},500,100,1{0}", "noct_c of"),
    ],
)
def test_many_rows_with_one_fault_make_one_message(tmp_path, row, words):
    text = "Kind,Name,W,Price,noct_c\n" + "\n".join(row.format(n) for n in range(100, 400))
    (message,) = refused(read, tmp_path, text).splitlines()
    assert words in message
    assert "likewise on lines 3, 4, 5, 6, 7 and 294 more" in message


def test_many_rows_with_one_doubt_make_one_warning(tmp_path):
    rows = "".join(f"generator,G{n},5,2000,0.3,1.2\n" for n in range(30))
    loaded = read(tmp_path, f"Kind,Name,kW,Price,fuel_l_per_kwh,fuel_price\n{rows}")
    warnings = skerry.simulate(loaded, {"roof": 0, "G0": 1}).warnings
    (warning,) = [one for one in warnings if "no load" in one]
    assert warning.startswith('"G0", "G1", "G2" and 27 more are taken')


def test_a_list_without_lives_makes_one_message(tmp_path):
    (message,) = refused(read, tmp_path, AS_WRITTEN["categories"], life_years=None).splitlines()
    assert "Set life_years beside the file's name" in message


def test_rows_that_cannot_be_used_are_named(tmp_path):
    text = """Name,Price
500W panel,100
510W panel,POA
520W panel,
530W panel,0
540-560W panel,120
5 kW grid-tie inverter,400
10 kVA diesel generator,3000
"""
    loaded = read(tmp_path, text)
    assert offers(loaded) == [("pv", 0.5, 100)]
    assert [re.sub(r" \(.*?\)|\. .*", "", one) for one in said(loaded)[0]] == [
        "list.csv: lines 3, 4 and 5 are left out, as having no single price",
        "list.csv: line 6 is left out, as having no single rating with a clear unit",
        "list.csv: line 7 is left out, as inverters for a grid, which cannot run from a battery.",
        "list.csv: line 8 is left out, as having no fuel_l_per_kwh or fuel_price",
    ]


def test_a_project_that_is_left_without_a_source_hears_why(tmp_path):
    text = "Name,Price\nKestrel 500W,100\nTern 5 kWh battery,1100\n"
    message = refused(read, tmp_path, text, tables={"pv": []})
    assert (
        'no source of power: line 2 ("Kestrel 500W") is left out, as parts of no known' in message
    )


def test_parts_for_another_bus_are_not_bought(tmp_path):
    text = """Kind,Name,W,kWh,Voltage,Price
inverter,low,2000,,12,300
inverter,high,2000,,48,450
battery,odd,,5,36,500
battery,rack,,5,51.2,1100
"""
    result = skerry.size(read(tmp_path, text, tables={"system": {"bus_voltage_v": 48}}))
    bought = {one.name for one in result.best.parts}
    assert (result.status, bought) == ("optimal", {"roof", "high", "rack"})


def test_alternatives_are_compared_like_with_like(tmp_path):
    def warnings(roof, **keys):
        text = "Kind,Name,W,kWh,Price\nmodule,K,500,,110\nbattery,T,,5,1100\n"
        tables = {"pv": part("roof", rated_kw=0.4, **roof)}
        result = skerry.size(read(tmp_path, text, tables=tables, **keys), curves=False)
        return " ".join(result.warnings)

    unlike = 'The installation cost is counted for "roof", and not for "K"'
    assert unlike in warnings({"bos_fraction": 1})
    assert unlike not in warnings({"bos_fraction": 1}, bos_fraction=0.8)
    assert "installation" not in warnings({})
    wins = '"roof" is chosen at a placeholder price, against the real price of "K"'
    assert wins in warnings({"is_placeholder": True, "price": 20})
    assert "placeholder price" not in warnings({"is_placeholder": True, "price": 900})


RIVALS = """Kind,Name,Power (W),kWh,Price,Life,Voltage,Chemistry
pv,listed,500,,90,25,,
battery,rack,,5,900,10,48,lfp
"""


def job_with(tmp_path, example="clinic", **keys):
    path = skerry.init(tmp_path, example)
    (tmp_path / "list.csv").write_text(RIVALS)
    lines = "".join(f"{key} = {value}\n" for key, value in keys.items())
    path.write_text(
        f'{path.read_text("utf-8")}\n[[price_list]]\nfile = "list.csv"\n{lines}', "utf-8"
    )
    return skerry.load_project(path)


def test_listed_parts_can_be_installed_like_the_projects_own_of_their_kind(tmp_path):
    loaded = job_with(tmp_path, "cabin", installed_alike="true")
    module, rack = loaded.pv[-1], loaded.battery[-1]
    assert (module.bos_fraction, module.group, module.count.fixed) == (1, "east", 8)
    assert (module.tilt_deg, module.azimuth_deg) == (
        loaded.pv[0].tilt_deg,
        loaded.pv[0].azimuth_deg,
    )
    assert (rack.bos_fraction, rack.temperature_c, rack.count) == (0, "outdoors", None)
    assert job_with(tmp_path / "plain").pv[-1].bos_fraction == 0


def test_placeholders_give_way_only_where_the_list_has_a_rival(tmp_path):
    loaded = job_with(tmp_path, "cabin", installed_alike="true", replaces_placeholders="true")
    held = [one.name for one in parts_of(loaded) if one.count and one.count.max == 0]
    assert held == ["east roof", "lead-acid", "lithium"]


def test_a_column_can_be_passed_over(path):
    loaded = skerry.load_project(project(path, unused_columns=["SKU", 6]))
    assert (loaded.battery[0].supplier_code, loaded.battery[0].min_soc) == (None, 0.2)
    assert not any("no use" in text for text in origin_of(loaded).all_notes.warnings)
