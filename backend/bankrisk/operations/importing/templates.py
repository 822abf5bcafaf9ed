"""A file to fill in for each plain layout. The example rows are made up."""

from dataclasses import dataclass

from bankrisk.errors import NotFoundError


@dataclass(frozen=True)
class Template:
    id: str
    title: str
    columns: list[str]
    example: list[str]

    def as_csv(self) -> str:
        return f"{','.join(self.columns)}\n{','.join(self.example)}\n"


def _template(template_id: str, title: str, header: str, example: str) -> Template:
    return Template(template_id, title, header.split(","), example.split(","))


_BANK = "2024-01-31,Example Bank"
TEMPLATES = (
    _template(
        "cds",
        "CDS spreads",
        "date,institution,tenor,spread_bp,tier,currency,doc_clause,recovery",
        f"{_BANK},5Y,112.5,senior,EUR,MM14,0.4",
    ),
    _template(
        "cds-upfront",
        "CDS upfronts",
        "date,institution,tenor,upfront_pct,coupon_bp,tier,currency",
        f"{_BANK},5Y,12.25,500,subordinated,EUR",
    ),
    _template(
        "options",
        "Option quotes",
        "date,institution,expiry,strike,right,bid,ask,last,volume,open_interest,spot",
        f"{_BANK},2024-07-19,30,put,0.11,0.14,0.12,8,5200,50.12",
    ),
    _template(
        "rates", "Interest rates", "date,currency,tenor,rate_pct,kind", "2024-01-31,EUR,5Y,2.61,par"
    ),
    _template(
        "equity",
        "Shares and balance sheets",
        "date,institution,share_price,market_cap_m,assets_m,book_equity_m",
        f"{_BANK},41.2,18540,212000,17300",
    ),
    _template(
        "market",
        "Market series",
        "date,market_index,riskless_rate_pct,vix",
        "2024-01-31,5120.5,5.2,13.4",
    ),
    _template(
        "bond-terms",
        "Bond terms",
        "bond,institution,issue_date,maturity,coupon_pct,tier,currency",
        "EXB-33,Example Bank,2013-06-15,2033-06-15,5.25,subordinated,USD",
    ),
    _template(
        "bond-trades", "Bond trades", "date,bond,price,yield_pct", "2024-01-31,EXB-33,98.41,"
    ),
    _template("ratings", "Credit ratings", "date,institution,rating", f"{_BANK},Baa1"),
    _template(
        "ratios",
        "Bank ratios",
        "date,institution,return_on_assets_pct,loans_to_assets_pct,nonperforming_loans_pct,"
        "net_charge_offs_pct,assets_to_equity",
        f"{_BANK},1.21,58.3,0.94,0.31,11.2",
    ),
    _template(
        "institutions",
        "Institutions",
        "institution,name,kind,country,exited_on,aliases",
        "EXB,Example Bank,bank,DE,,Example Bank AG|Exbank",
    ),
)


def get(template_id: str) -> Template:
    for template in TEMPLATES:
        if template.id == template_id:
            return template
    raise NotFoundError(f"The templates are {', '.join(t.id for t in TEMPLATES)}.")
