"""What a column's header says that it holds, in the languages of the main vendors and exchanges."""

import re
import unicodedata
from collections.abc import Iterable
from enum import IntEnum
from functools import cache, lru_cache
from itertools import chain
from typing import NamedTuple

from xlvar.data.number_text import CURRENCIES


class Role(IntEnum):
    """The roles up to BID are prices, the best first."""

    ADJUSTED = 0
    CLOSE = 1
    LAST = 2
    PRICE = 3
    LEVEL = 4
    """A word such as "value" or "index", which could as well be the name of an asset."""
    BID = 5
    OTHER_PRICE = 6
    """Open, high, low, the previous close."""
    CHANGE = 7
    VOLUME = 8
    """Also anything else that a vendor lists beside prices."""
    DATE = 9
    TICKER = 10
    NAME = 11
    UNKNOWN = 12


# An underscore joins the words of a phrase.
_WORDS = {
    Role.ADJUSTED: """adj adjusted bereinigt bereinigter ber_schluss ber_schlusskurs ajustado ajustada ajus
        ajust ajusté ajustée aggiustata rettificato rettificata düzeltilmiş ajustat skorygowany korrigált
        prilagođena justerad коригирана скорректированная προσαρμοσμένη 調整後終値 수정종가""",
    Role.CLOSE: """close closing clsprc trdprc_1 prccd end_price settle settlement_price schluss schlusskurs
        schlußkurs schlussstand clôture clot fermeture cierre cerrar chiusura fechamento fecho slot slutkurs
        stängning stängningskurs sluttkurs lukkekurs päätös päätöskurssi zamknięcie zamknięcia záró záróár
        záróérték závěr závěrečný závěrečná záverečná záverečný zaključna zaključni zatvaranje zatvaranju
        zatvaranja închidere kapanış затваряне затварање затварању закрытие закрытия закриття κλείσιμο
        κλεισίματος penutupan 終値 收盘 收盘价 收盤 收盤價 收市 收市價 종가 إغلاق الإغلاق סגירה נעילה""",
    Role.LAST: """last latest ltp zuletzt letzter dernier último última ultimul laatste senaste senast siste
        seneste viimeisin viim ostatnio ostatni utolsó poslední posledná zadnja zadnji poslednja posljednja
        şimdi son_fiyat последна последња последняя τελευταία τελευταίο terakhir lần_cuối اخر_سعر
        obs_value""",
    Role.PRICE: """price prices prc nav net_asset kurs preis rücknahmepreis cours prix valeur_liquidative
        precio cotización prezzo preço cotação koers prijs pris cena cijena tečaj preț curs fiyat fiyatı
        árfolyam kurz цена курс τιμή harga 价格 価格 가격 שער""",
    Role.LEVEL: """value level index return_index rate mid fixing spot son ár wert indexstand valeur valor
        valore valoare vrednost vrijednost wartość érték hodnota indexu değer değeri стойност вредност
        значение indeks""",
    Role.BID: "bid geld",
    Role.OTHER_PRICE: """open opening start_price high highest low lowest max min maximum minimum ask offer
        bidlo askhi prchd prcld prcod previous prev prior pre_close unadj unadjusted average avg vwap first
        eröffnung eröffn erster eröffnungskurs ausgabepreis hoch tief tageshoch tagestief höchstkurs
        tiefstkurs vortag brief ouverture ouv haut bas veille apertura máximo mínimo anterior medio massimo
        minimo precedente abertura máxima mínima hoog laag öppen öppning högsta lägsta högst lägst avaus ylin
        alin otwarcie otwarcia najwyższy najniższy maksymalny minimalny nyitó prva početna odpiralni najviša
        najniža najvišji najnižji prosječna prosečna prethodna otvaranje otvaranju deschidere maxim minim
        mediu açılış yüksek düşük önceki ortalama отваряне отварање откр открытие макс мак мин най_висока
        най_ниска предишна просечна άνοιγμα ανοίγματος υψηλό χαμηλό ανώτερη κατώτερη μέγιστο ελάχιστο
        προηγούμενο pembukaan tertinggi terendah 始値 高値 安値 开盘 开盘价 高 低 最高 最低 最高价 最低价 開市
        시가 고가 저가 פתיחה גבוה נמוך""",
    Role.CHANGE: """change chg diff pct net return returns ret retx var variation veränderung rendite
        rendement variación variazione variação variație rentabilidad rendimento muutos zmiana változás změna
        promena promjena sprememba fark değişim getiri промяна промена пром изм изменение μεταβολή 涨跌幅
        前日比 변동""",
    Role.VOLUME: """volume vol volumes tickvol turnover trades transactions shares quantity count nominal
        outstanding in_issue shrout net_assets market_value market_cap dly_cap traded_value value_traded
        open_interest open_int dividend dividends divcash split splits split_factor adj_factor capital_gains
        spread flags time_format nr volumen fondsvolumen umsatz geldumsatz stück stücke capitaux efectivo
        volumi wolumen obrót forgalom objem promet obim količina broj važi_za volum tranzacții hacim hac
        hacmi оборот обем объём промет количина όγκος τζίρος 出来高 成交量 交易量 거래량""",
    Role.DATE: """date dates day datetime timestamp unix time realtime period dt dtyyyymmdd yyyymmdd trddt
        datum tag zeit handelstag jour séance fecha día data giorno dato päivä päivämäärä dátum dan dzień
        tarih tarihi дата датум ημερομηνία tanggal ngày 日付 日期 날짜 일자 תאריך التاريخ""",
    Role.TICKER: """ticker symbol ric isin permno permco gvkey cusip sedol secid stkcd code key id security
        instrument asset series stock tic wkn simbol símbolo symbole oznaka šifra kod kodu sembol код тикер
        σύμβολο""",
    Role.NAME: "name company fund bezeichnung nom nombre nome naziv nazwa nume име",
    Role.UNKNOWN: "low_vol min_vol high_dividend",
}
_FILLERS = frozenset(
    """px tr of the at in on by de del di du la le na pri per v eod daily dly official total trade traded
    trading exchange observation obs local gmt utc plus share unit en zvanični službeni srednji а на
    securities трансакција""".split()  # noqa: SIM905
)
DATE_PARTS = (
    ("year", "yyyy", "jahr", "annee", "ano", "anno", "godina"),
    ("month", "mm", "monat", "mois", "mes", "mese", "mesec", "mjesec"),
    ("day", "dd", "tag", "jour", "dia", "giorno", "dan"),
)
_SIDE_DATES = """settlement settle value ex maturity expiry expiration delivery updated update lastupdated
    record payment pay payable end close realtime created prev previous high low issue fälligkeit valuta
    dclrdt rcrddt paydt exdt nameendt nextdt dlpdt shrenddt"""
_STATISTICS = """weight weights mean std stdev sd deviation variance covariance cov corr correlation skew
    skewness kurtosis confidence horizon percentile quantile var cvar es shortfall bin bins frequency drawdown
    cum cumulative ewma garch moving sma sorted ascending descending"""
_SIZES = "position positions holding holdings quantity units shares amount investment exposure average median"
_QUALIFIERS = """annual annualised annualized rolling standard expected historical parametric portfolio matrix
    level day days return returns log vol volatility average dev price prices loss losses"""


class Meaning(NamedTuple):
    role: Role
    rest: str
    """The words that are no part of the field's name, such as the ticker in "AAPL.Close"."""


def fold(text: str) -> str:
    """In lower case and without accents."""
    if text.isascii():
        return text.lower()
    plain = unicodedata.normalize("NFKD", text.casefold().translate(str.maketrans("ıłđ", "ild")))
    return unicodedata.normalize("NFC", "".join(c for c in plain if not unicodedata.combining(c)))


@cache
def accented_words() -> frozenset[str]:
    """The known words that tell one code page from another."""
    words = re.findall(r"[^\W_]+", " ".join(_WORDS.values()).casefold())
    return frozenset(word for word in words if not word.isascii())


@cache
def _roles() -> dict[str, Role]:
    return {word: role for role, words in _WORDS.items() for word in fold(words).split()}


@cache
def _fillers() -> frozenset[str]:
    return frozenset(map(fold, _FILLERS))


def _parts(word: str) -> list[str]:
    """A word, or the two known words of which it is made: "Schlusspreis", "closeadj", "Volume1"."""
    roles, stem = _roles(), word.rstrip("0123456789")
    if word in roles or len(stem) < 6:
        return [word]
    if stem in roles and roles[stem] == Role.VOLUME:
        return [stem]
    for cut in range(3, min(len(stem), 20) - 2):
        first, second = stem[:cut], stem[cut:]
        for head in (first, first.removesuffix("s")):
            if f"{head}_{second}" in roles or (second in roles and (head in roles or head in _fillers())):
                return [head, second, *filter(None, [word[len(stem) :]])]
    return [word]


@lru_cache(maxsize=2**15)
def _words(label: str) -> tuple[str, ...]:
    """A header's words, with the known phrases joined."""
    words: list[str] = []
    found = re.findall(r"[^\W_]+", fold(re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", label[:200])))
    for word in chain.from_iterable(map(_parts, found)):
        if words and f"{words[-1]}_{word}" in _roles():
            words[-1] += f"_{word}"
        else:
            words.append(word)
    return tuple(words)


@lru_cache(maxsize=2**15)
def meaning(label: str) -> Meaning:
    """A header's role. "Previous close", "Adj. volume" and "Close time" are no closing prices."""
    words, roles = _words(label), _roles()
    found = {roles[word] for word in words if word in roles} | ({Role.CHANGE} if "%" in label else set())
    rest = " ".join(word for word in words if word not in roles and word not in _fillers())
    of_a_price = found & {Role.ADJUSTED, Role.CLOSE, Role.LAST, Role.PRICE, Role.CHANGE}
    if Role.DATE in found and (not of_a_price or words[-1] in ("time", "timestamp")):
        return Meaning(Role.DATE, rest)
    for role in (Role.VOLUME, Role.CHANGE, Role.OTHER_PRICE, Role.BID):
        if role in found:
            return Meaning(role, rest)
    return Meaning(min(found, default=Role.UNKNOWN), rest)


def without_tooltip(label: str) -> str:
    """A header copied from a web page, without the explanation that the page shows when pointed at."""
    return re.sub(r"(?i)(?<=close) ?(adjusted )?close price adjusted for .*", "", label)


def is_bare(label: str) -> bool:
    """Whether a header names a field and nothing else, but for a currency or a number: "4. close (USD)"."""
    role, rest = meaning(label)
    words = rest.split()
    units = [word for word in words if word in CURRENCIES]
    return (
        role < Role.DATE
        and len(units) < 2
        and all(len(w) < 3 and w.isdigit() for w in words if w not in units)
    )


def names_a_price(label: str) -> bool:
    """Whether a header has a word for a price, as "Adjusted close" has and "Adjusted beta" has not."""
    return any(_roles().get(word) in (Role.CLOSE, Role.LAST, Role.PRICE) for word in _words(label))


def date_rank(label: str) -> int:
    """How plainly a header names the date of the prices: 0 for a maturity or the like, 3 for "Date"."""
    words, (role, rest) = set(_words(label)), meaning(label)
    if not words.isdisjoint(fold(_SIDE_DATES).split()):
        return 0
    return 1 if role != Role.DATE else 2 if rest or words & {"unix", "time", "timestamp", "period"} else 3


@cache
def _statistics(sizes: bool) -> frozenset[str]:
    return frozenset(f"{_STATISTICS} {_SIZES * sizes}".split())


def names_a_statistic(label: str, assets: Iterable[str], sizes: bool = False) -> bool:
    """Whether a header is that of a figure worked out from the `assets`, or with `sizes` of a holding's size.

    "AAA weight" is one, but "ASML Holding" is a company, and "VAR" may be a ticker.
    """
    words, known = set(_words(label)), _statistics(sizes)
    if words.isdisjoint(known) or (label.isalpha() and label.isupper() and len(label) <= 4):
        return False
    known = known | {
        *_QUALIFIERS.split(),
        *_fillers(),
        *(meaning(name).rest for name in assets if name != label),
    }
    return all(word in known or word.removesuffix("d").isdigit() for word in words)
