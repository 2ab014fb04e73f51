"""The sheets that calculate: a client may change a price, a rate or the tariff under Inputs."""

from dataclasses import dataclass
from typing import Any, NamedTuple

import pandas as pd
from xlsxwriter.utility import xl_col_to_name

from skerry.finance.ledger import Prices
from skerry.reports.sections import COST_NAMES, kind_name
from skerry.reports.terms import lcoe_name
from skerry.results.design import GRID, Design, PartCost, ledger_of
from skerry.results.money import ClassPayments, Returns, is_priced_by_class
from skerry.results.views import SHOWN_KINDS, shown_cost, shown_payments, years_of

_RATES = ("discount_rate", "escalation_rate", "fuel_escalation_rate")
_TERMS = ("tariff_per_kwh", "target_irr", "grant", "loan_share", "loan_rate", "loan_years")
_PLACEHOLDER = "PLACEHOLDER: replace it with a quote"
_FOLLOWS_THE_PRICE = "It follows the price, until you type another."
_FOUND = "It earned target_irr as first written. Summary has the one that does after a change."
# The columns of "Cash flows" and of "Years" that formulas refer to.
_DUE = dict(
    zip(
        ["year", "kind", "amount", "value", "units", "hours", "line", "end", "paid", "carrying"],
        "ACDEFGHIJK",
        strict=True,
    )
)
_YEAR_KEYS = [*SHOWN_KINDS, "carrying", "cost", "value", "revenue", "flow", "debt", "owner"]
_YEAR = {"year": "A", "kwh": "C"} | dict(zip(_YEAR_KEYS, "FGHIJKLMNOPQRS", strict=True))
_FIRST_CLASS_COLUMN = 20  # counted from 0. It follows the owner's flow and the debt service cover.
# The rate at which each of these kinds of payment rises, in place of `escalation_rate`.
_OWN_RISES = {"fuel": "fuel_escalation_rate", "grid_bill": "tariff_escalation_rate"}


@dataclass(frozen=True)
class Formula:
    """A formula, made of numbers and of cells' addresses, and never of a user's text."""

    text: str
    value: float | str  # for a viewer that does not calculate


class _ClassCells(NamedTuple):
    """The pieces of formulas for what one class of customers pays."""

    tariff: str | None  # None if it pays the project's
    fees: str  # of all its customers


def live_sheets(design: Design, currency: str) -> dict[str, pd.DataFrame]:
    """Return the sheets that work a design's money out again from the ledger, by their names."""
    book = _Book(design, currency)
    return {
        "Bill of materials": book.bill(),
        "Stages": book.stages(),
        "Inputs": pd.DataFrame(book.inputs, columns=["Of", "Input", "Value", "Note"]),
        "Summary": book.summary(),
        "Years": book.years(),
        "Cash flows": book.payments(),
    }


def _class_column(number: int) -> str:
    """Return the column of Years that has the energy served to one class of customers."""
    return str(xl_col_to_name(_FIRST_CLASS_COLUMN + number))


class _Book:
    def __init__(self, design: Design, currency: str) -> None:
        self.design, self.currency, self.ledger = design, currency, ledger_of(design)
        self.inputs: list[tuple[str, str, Any, str]] = []
        rates = self.ledger.rates
        self.rate = {
            key: self._input("economics", key, rates[key]) for key in _RATES if key in rates
        }
        if (rise := rates.get("tariff_escalation_rate")) is not None:
            self.rate["tariff_escalation_rate"] = self._input(GRID, "escalation_rate", rise)
        for key in _OWN_RISES.values():
            self.rate.setdefault(key, self.rate["escalation_rate"])
        if returns := design.finance:
            given = {"loan_rate": 0.0, "loan_years": 1} | rates
            notes = {}
            if "tariff_per_kwh" not in rates:
                given["tariff_per_kwh"], notes = returns.tariff_per_kwh, {"tariff_per_kwh": _FOUND}
            for key in (key for key in _TERMS if key in given):
                self.rate[key] = self._input("finance", key, given[key], notes.get(key, ""))
        self.classes = [self._class_inputs(one) for one in (returns.classes if returns else ())]
        self.prices = list(map(self._price_inputs, design.parts, self.ledger.prices))

    def _class_inputs(self, payments: ClassPayments) -> _ClassCells:
        """Add the inputs of one class of customers."""
        name, tariff = payments.name, None
        if payments.tariff_per_kwh is not None:
            tariff = self._input(name, "tariff_per_kwh", payments.tariff_per_kwh)
        fee = self._input(name, "connection_fee", payments.connection_fee)
        return _ClassCells(tariff, f"{payments.customers}*{fee}")

    def _price_inputs(self, part: PartCost, prices: Prices) -> dict[str, str]:
        """Add the inputs of one line of the bill, and return their cells by key."""
        note = _PLACEHOLDER if part.is_placeholder else ""
        if part.kind == GRID:
            return {"fuel_price": self._input(GRID, "factor on its bill", 1.0, note)}
        keys = ["price", "bos_fraction", "om_per_year", "om_fraction"]
        if part.kind == "generator":
            keys += ["om_per_hour", "fuel_price"]
        cells = {key: self._input(part.name, key, getattr(prices, key), note) for key in keys}
        again: float | Formula = prices.replacement_price
        if again == prices.price:
            again, note = Formula(cells["price"], prices.price), note or _FOLLOWS_THE_PRICE
        cells["replacement_price"] = self._input(part.name, "replacement_price", again, note)
        return cells

    def _input(self, subject: str, key: str, value: float | Formula, note: str = "") -> str:
        """Add a row to Inputs, and return the address of its value."""
        self.inputs.append((subject, key, value, note))
        return f"Inputs!$C${len(self.inputs) + 1}"

    def _due(self, key: str) -> str:
        return f"'Cash flows'!${_DUE[key]}$2:${_DUE[key]}${max(len(self.ledger.payments), 1) + 1}"

    def _years(self, key: str, first: int = 0) -> str:
        return f"Years!${_YEAR[key]}${first + 2}:${_YEAR[key]}${len(self.design.yearly) + 1}"

    def bill(self) -> pd.DataFrame:
        rows, currency = [], self.currency
        count_heading = "Count of all stages (units)" if self.design.stages else "Count (units)"
        for n, part in enumerate(self.design.parts, 1):
            own = f"SUMIFS({self._due('value')},{self._due('line')},{n}"
            costs = {kind: f'{own},{self._due("kind")},"{kind}")' for kind in SHOWN_KINDS}
            price = Formula(self.prices[n - 1].get("price", "0"), part.unit_price)
            rows.append(
                {
                    "Part": part.name,
                    "Kind": kind_name(part.kind),
                    count_heading: part.count,
                    "Total rating (kW)": part.rated_kw,
                    "Total capacity (kWh)": part.capacity_kwh,
                    "In series (units)": part.series,
                    f"Unit price ({currency})": price,
                    "Life (years)": part.life_years,
                    **{
                        f"{COST_NAMES[key]} ({currency}, present value)": Formula(
                            text, shown_cost(part, key)
                        )
                        for key, text in (costs | {"npc": f"{own})"}).items()
                    },
                    "Note": _PLACEHOLDER * part.is_placeholder,
                    "Description": part.description or "",
                    "Supplier's code": part.supplier_code or "",
                    "Owned, of its count (units)": part.owned,
                }
            )
        return pd.DataFrame(rows)

    def payments(self) -> pd.DataFrame:
        due, currency, rates = shown_payments(self.design), self.currency, self.ledger.rates
        rise, discount = (f"(1+{self.rate[key]})" for key in ("escalation_rate", "discount_rate"))
        rows = []
        for r, (one, end) in enumerate(
            zip(due.to_dict("records"), years_of(due).tolist(), strict=True), 2
        ):
            text = self._amount(one["kind"], self.prices[one["line"]], r)
            if own_rise := _OWN_RISES.get(one["kind"]):
                text += f"*((1+{self.rate[own_rise]})/{rise})^A{r}"
            paid = one["amount"] * (1 + rates["escalation_rate"]) ** one["year"]
            carrying = paid * ((1 + rates["discount_rate"]) ** (end - one["year"]) - 1)
            rows.append(
                {
                    "Due (years from now)": one["year"],
                    "Part": one["part"],
                    "Kind": one["kind"],
                    f"Amount ({currency}, today's prices)": Formula(text, one["amount"]),
                    f"Present value ({currency})": Formula(
                        f"J{r}/{discount}^A{r}", one["present_value"]
                    ),
                    "Quantity (units or litres)": one["quantity"],
                    "Running (h)": one["hours"],
                    "Line of the bill": one["line"] + 1,
                    "In year": end,
                    f"Paid ({currency} of its year)": Formula(f"D{r}*{rise}^A{r}", paid),
                    f"Carrying ({currency} of its year)": Formula(
                        f"J{r}*({discount}^(I{r}-A{r})-1)", carrying
                    ),
                }
            )
        return pd.DataFrame(rows)

    @staticmethod
    def _amount(kind: str, cell: dict[str, str], r: int) -> str:
        """Return `Prices.amount` as a formula for row `r`."""
        if kind in ("fuel", "grid_bill"):
            return f"F{r}*{cell['fuel_price']}"
        if kind == "upkeep":
            hourly = f"+G{r}*{cell['om_per_hour']}" if "om_per_hour" in cell else ""
            return f"F{r}*({cell['om_per_year']}+{cell['om_fraction']}*{cell['price']}){hourly}"
        if kind in ("capital", "expansion"):
            return f"F{r}*{cell['price']}*(1+{cell['bos_fraction']})"
        return f"F{r}*{cell['replacement_price']}"

    def stages(self) -> pd.DataFrame:
        """Return what each stage buys. A design that is built at once has no rows."""
        rows, names = [], [name for name, count in self.design.counts.items() if count]
        for number, stage in enumerate(self.design.stages, 1):
            kind = "expansion" if stage.year else "capital"
            of_stage = f'{self._due("year")},B{number + 1},{self._due("kind")},"{kind}"'
            cost = Formula(f"SUMIFS({self._due('amount')},{of_stage})", stage.capital_cost)
            rows.append(
                {
                    "Stage": number,
                    "Built (years from now)": stage.year,
                    **{f"{name} (units added)": stage.added.get(name, 0) for name in names},
                    f"CAPEX ({self.currency}, today's prices)": cost,
                    "Unmet demand, as the target limits it (share of 1)": stage.lpsp,
                }
            )
        return pd.DataFrame(rows)

    def years(self) -> pd.DataFrame:
        rows, returns = [], self.design.finance
        unit = f"{self.currency} of its year"
        for r, year in enumerate(self.design.yearly, 2):
            of_year = f"{self._due('end')},A{r}"
            kinds = {
                k: f'SUMIFS({self._due("paid")},{of_year},{self._due("kind")},"{k}")'
                for k in SHOWN_KINDS
            }
            row: dict[str, Any] = {
                "Year": year.year,
                "Unmet demand (share of 1)": year.lpsp if year.year else None,
                "Served (kWh)": year.served_kwh,
                "Fuel (L)": year.fuel_l,
                "Generator (h)": year.generator_hours,
                **{
                    f"{COST_NAMES[k]} ({unit})": Formula(kinds[k], shown_cost(year, k))
                    for k in kinds
                },
                f"Carrying ({unit})": Formula(
                    f"SUMIFS({self._due('carrying')},{of_year})", year.carrying
                ),
                f"Cost ({unit})": Formula(f"SUM(F{r}:{_YEAR['carrying']}{r})", year.cost),
                f"Present value ({self.currency})": Formula(
                    f"{_YEAR['cost']}{r}/(1+{self.rate['discount_rate']})^A{r}", year.present_value
                ),
            }
            rows.append(row | (self._owners_year(returns, r, unit) if returns else {}))
        return pd.DataFrame(rows)

    def _loan(self) -> tuple[str, str]:
        """Return the formulas of the loan and of its yearly payment."""
        rate = self.rate
        loan = f"{rate['loan_share']}*MAX(Years!${_YEAR['cost']}$2-{rate['grant']},0)"
        return loan, f"-PMT({rate['loan_rate']},{rate['loan_years']},{loan})"

    def _owners_year(self, returns: Returns, r: int, unit: str) -> dict[str, Formula | float]:
        year, rate, (loan, payment) = returns.years[r - 2], self.rate, self._loan()
        bills = [
            f"{_class_column(n)}{r}*{one.tariff or rate['tariff_per_kwh']}"
            for n, one in enumerate(self.classes)
        ]
        billed = "+".join(bills) or f"C{r}*{rate['tariff_per_kwh']}"
        revenue = f"({billed})*(1+{rate['escalation_rate']})^A{r}"
        if not year.year:
            revenue += "".join(f"+{one.fees}" for one in self.classes)
        debt = f"IF(AND(A{r}>0,A{r}<={rate['loan_years']}),{payment},0)"
        cell = {key: f"{column}{r}" for key, column in _YEAR.items()}
        owner = f"{cell['flow']}-{cell['debt']}" + f"+{rate['grant']}+{loan}" * (not year.year)
        spare = f"{cell['revenue']}-SUM({cell['replacement']}:{cell['grid_bill']})"
        cover = f'IF({cell["debt"]}>0,({spare})/{cell["debt"]},"")'
        return {
            f"Revenue ({unit})": Formula(revenue, year.revenue),
            f"Project's flow ({unit})": Formula(
                f"{cell['revenue']}-{cell['cost']}", year.project_flow
            ),
            f"Debt service ({unit})": Formula(debt, year.debt_service),
            f"Owner's flow ({unit})": Formula(owner, year.owner_flow),
            "Debt service cover": Formula(
                cover, "" if year.debt_cover is None else year.debt_cover
            ),
            **{f"Served to {c.name} (kWh)": c.served_kwh_by_year[r - 2] for c in returns.classes},
        }

    def _tariff_for_target_irr(self, returns: Returns) -> str:
        """Return the formula of the tariff that earns the target, as `returns_of` works it out."""
        rate, years = self.rate, self._years("year")
        worth = f"(1+{rate['target_irr']})^-{years}"

        def sold(kwh: str) -> str:
            return f"SUMPRODUCT({kwh},(1+{rate['escalation_rate']})^{years},{worth})"

        costs = f"SUMPRODUCT({self._years('cost')},{worth})"
        if not self.classes:
            return f"{costs}/{sold(self._years('kwh'))}"
        last_row, at_that_tariff = len(returns.years) + 1, []
        for n, one in enumerate(self.classes):
            own = sold(f"Years!${_class_column(n)}$2:${_class_column(n)}${last_row}")
            costs += f"-{one.fees}"
            if one.tariff is None or is_priced_by_class(returns.classes):
                at_that_tariff.append(own)
            else:
                costs += f"-{one.tariff}*{own}"
        return f"MAX(({costs})/({'+'.join(at_that_tariff)}),0)"

    def summary(self) -> pd.DataFrame:
        design, currency, rate = self.design, self.currency, self.rate
        discount, rise = rate["discount_rate"], f"(1+{rate['escalation_rate']})"
        npc = f"SUM({self._years('value')})"
        yearly = f"-PMT({discount},{len(design.yearly) - 1},{npc})"

        def levelised(growth: str, value: float | None) -> Formula:
            worth = f"({growth}/(1+{discount}))^{self._years('year', 1)}"
            served = f"SUMPRODUCT({self._years('kwh', 1)},{worth})"
            return Formula(f'IFERROR({npc}/{served},"")', "" if value is None else value)

        rows: dict[str, Formula | str] = {
            f"CAPEX ({currency})": Formula("Years!$F$2", design.capital_cost),
            f"NPC ({currency})": Formula(npc, design.npc),
            f"Annualized cost ({currency} a year)": Formula(yearly, design.annualized_cost),
            f"{lcoe_name(design)} ({currency}/kWh)": levelised("1", design.lcoe),
            f"Real LCOE ({currency}/kWh, today's prices)": levelised(rise, design.lcoe_real),
        }
        if returns := design.finance:
            loan, payment = self._loan()
            for whose, key, npv, irr, note in (
                ("", "flow", returns.npv, returns.irr, returns.irr_note),
                ("Owner's ", "owner", returns.owner_npv, returns.owner_irr, returns.owner_irr_note),
            ):
                text = f"Years!${_YEAR[key]}$2+NPV({discount},{self._years(key, 1)})"
                rows[f"{whose}NPV ({currency})"] = Formula(text, npv)
                # A spreadsheet gives the first rate that it meets, even where there are several.
                text = '"not found"'
                for guess in (-0.6, -0.3, 1, -0.1, 0.1, irr or 0):
                    rate_found = f"IRR({self._years(key)},{guess:.6f})"
                    text = f"IFERROR(EXP(LN(1+{rate_found}))-1,{text})"  # LN fails below −100%
                rows[f"{whose}IRR ({returns.basis})"] = (
                    str(note) if irr is None else Formula(text, irr)
                )
            if returns.tariff_for_target_irr is not None:
                rows[f"Tariff for the target IRR ({currency}/kWh)"] = Formula(
                    self._tariff_for_target_irr(returns), returns.tariff_for_target_irr
                )
            rows[f"Loan ({currency})"] = Formula(loan, returns.loan)
            rows[f"Loan payment ({currency} a year)"] = Formula(payment, returns.loan_payment)
        rows["Note"] = "A change under Inputs changes the money, and not the design."
        if any(part.is_placeholder for part in design.parts):
            rows["Warning"] = "Some prices are placeholders. Inputs marks them."
        return pd.DataFrame(rows.items(), columns=["Figure", "Value"])
