"""The words of headings. Spellings are in lower case, without spaces or accents."""

import re
from collections.abc import Iterator, Mapping
from typing import NamedTuple, TypeVar

from ...._core.text import by_word, without_accents
from ....conventions._figures import simplify

T = TypeVar("T")
_WORD = re.compile(r"[^\W\d_]+|\d+|°|'+|[〃±*]")
_ELIDED = re.compile(r"(?<=[a-z]{3})'s\b|\b(?:l|d|dell)'(?=[a-z]{3})")
_LONGEST_PHRASE = 5
_IN_DEGREES = re.compile(
    r"((star|reference|target)_)?(dec|[ns]pd)|circle(_[12][a-z]?)?|(position_)?angle"
    r"|lon|lat|altitude|zenith_distance|polar_point"
)
_IN_TIME = re.compile(r"(\w+_)?ra|ha")


def fold(text: str) -> str:
    """Take the accents off a text, and put it in lower case."""
    return without_accents(simplify(text)).lower()


def words_of(text: str) -> list[str]:
    """Cut a heading into its words, numbers and marks."""
    return _WORD.findall(_ELIDED.sub("", fold(text)))


def phrases(words: list[str], known: Mapping[str, T]) -> Iterator[tuple[str, T | None]]:
    """Join words into the longest known phrases; give each with its meaning."""
    start = 0
    while start < len(words):
        ends = range(min(len(words), start + _LONGEST_PHRASE), start, -1)
        end = next((e for e in ends if "".join(words[start:e]) in known), start + 1)
        phrase = "".join(words[start:end])
        yield phrase, known.get(phrase)
        start = end


# Each column that its heading alone makes known: its kind, and its other spellings.
KNOWN = {
    "ra": (
        "angle",
        "rightascension rightasc rtasc rtascension rasc ar α rectascension rectasc "
        "rektaszension rektascension geradeaufsteigung geraufst geradeaufst "
        "ascensiondroite ascdroite ascdr ascensiorecta ascrecta ascrect "
        "ascensioneretta ascretta ascensionrecta rechteklimming прямоевосхождение "
        "ascensionisrectae",
    ),
    "dec": (
        "angle",
        "de decl declin decln decn dekl declination deklination δ abweichung abweich "
        "declinaison declinatio declinazione declinacion declinacao declinatie "
        "склонение declinationis",
    ),
    "npd": (
        "angle",
        "northpolardistance northpolardist npolardistance npolardist npdist npdistance "
        "northpd nordpoldistanz nordpolardistanz nordpolabstand distancepolairenord "
        "distancefromnorthpole distantiaapoloboreo",
    ),
    "spd": (
        "angle",
        "southpolardistance southpolardist spolardistance spolardist spdist spdistance "
        "southpd sudpoldistanz sudpolardistanz sudpolabstand distancepolairesud "
        "distancefromsouthpole",
    ),
    "ha": ("angle", "hourangle stundenwinkel anglehoraire"),
    "zenith_distance": (
        "angle",
        "zd zenithdist zendist zendistance zdist zenithdistanz zenitdistanz "
        "distancezenithale distzenith distzen distantiaavertice",
    ),
    "position_angle": (
        "angle",
        "posangle posang angleofposition positionswinkel poswinkel angledeposition",
    ),
    "circle_1": ("angle", "circlei"),
    "circle_2": ("angle", "circleii"),
    "screw_1": ("number", "screwi"),
    "screw_2": ("number", "screwii"),
    **dict.fromkeys(
        ["angle", "separation", "index_error", "pole_x", "pole_y", "polar_point"],
        ("angle", ""),
    ),
    **dict.fromkeys(["second_screw_1", "second_screw_2", "distance"], ("number", "")),
    "axis": ("axis", ""),
    "pressure": ("barometer", ""),
    "barometer": ("barometer", "barom baro"),
    "temperature": ("thermometer", "temp thermometer therm airtemperature airtemp"),
    "attached": (
        "thermometer",
        "attachedthermometer attachedtemperature attachedtherm atttherm atttemp",
    ),
    "time": ("time", "zeit"),
    "date": ("time", "datum"),
    **dict.fromkeys(["year", "month", "day"], ("time", "")),
}
# The kinds of the columns that are known by a pattern.
PATTERNS = {
    r"(star|reference|target)_(ra|dec|npd|spd)|circle_[12][a-z]": "angle",
    r"(second_)?(screw_[12][a-z]|scale_[12][a-z]?)": "number",
    r"(reference|target)_((in|out)(_\d+)?|transit)|angle_time|time_[12]": "timing",
}
# Columns whose headings have other uses too, so that their cells must bear them out.
LIKELY = {
    "ra": "alpha alfa",
    "dec": "delta abw",
    "polar_distance": "pd polardistance polardist poldist poldistanz polardistanz "
    "distancepolaire distpol distpolaire distantiaapolo codeclination "
    "distanzapolare distanciapolar poolsafstand distancefromthepole distancefrompole",
    "position_angle": "pa pw theta θ",
    "altitude": "altitude alt altitudo hohe hoehe hauteur altezza altura "
    "meridianaltitude meridianalt meridianhohe hauteurmeridienne altitudomeridiana",
    "lon": "lon long longitude longitudo longit lange laenge λ lambda elon",
    "lat": "lat latitude latitudo latit breite β beta elat",
    "circle": "circle circlereading pointer kreis cercle",
    "d_ra": "dra δα δra δar",
    "d_dec": "ddec dde ddecl δδ δdec δdecl",
}
POLAR = "npd", "spd", "polar_distance"
PLACES = re.compile(r"((star|d)_)?(ra|dec|[ns]pd|polar_distance)")
# Other words for the date, the time and the weather, which the table must bear out.
OTHER_NAMES = by_word(
    {
        "jahr annee an anno annus ano jaar yr yyyy": "year",
        "monat mois mese mensis mes maand mon mo": "month",
        "tag jour giorno dies dia dag": "day",
        "fecha data dat dates": "date",
        "uhrzeit heure temps tempus tempo hora ora tijd hour hours h hr timeofday "
        "clock clocktime chronometer transit transittime timeoftransit obstime "
        "timeofobservation beobachtungszeit middlewire middlewiremean meanofwires "
        "wiremean datetime dateandtime": "time",
        "bar": "barometer",
        "att attd thermin thermatt": "attached",
        "ext exttherm exttemp externalthermometer thermout thermext": "temperature",
    }
)
SIGN_WORDS = by_word(
    {
        "sign signs sgn sg signe segno signo signum vorzeichen vorz vz zeichen ± "
        "hemisphere hemisph hemi hem plaga ns sn nors northsouth northorsouth nordsud "
        "ba boraustr знак zodiac zodiacsign sig signa precorfoll precfoll "
        "precededorfollowed precedingorfollowing precedesorfollows": "sign"
    }
)
# With one of these, a heading that names a coordinate is of something derived from it.
DERIVED = re.compile(
    r"[euqnNfrocp]|oc|pm|mu|μ|sd|rms|wt|pe|ep|no|eb|cos|sin|tan|sec|secular|log|input"
    r"|date|doubt|limb|flag|ann(ual|ua|uelle)?|(err|sig|pr(a|ae|e)[cz]|var|mot|mou?v|prop|eigen"
    r"|[ck]orr(?!ected|ig|ett)|res|diff|off|epo|weight|unc|rate|fehler|jahrl|red$|refr"
    r"|aberr|nut|parall|count|num|anz|nobs|year|radius|diam|semi|obliq).*"
)
# Headings of names and numbers in a catalogue, such as BD +23 41.
OF_NAMES = re.compile(r"name.*|star|stern|obj.*|id|n[or]|num.*|zon[ea]|bd|cd|cpd|dm|ag")
# Headings that explain a column of marks or letters, such as + and - or N and S.
OTHER = re.compile(
    r"(name|star|stern|etoile|obj|body|target|ref|comp|ident|label|letter|pair|cat|auth"
    r"|observ(er|at|ad)|beob|osserv|initial|assist|record|rechner|astronom|instr"
    r"|station|plate|series|telesc|typ|class|spec|colou?r|band|qual|grade|kind|night"
    r"|source|const|wind|weather|dupl|doub|dobl|dopp|dubb|mult|binar|variab|limb|rand"
    r"|bord|culm|kulm|clamp|face|pier|circle|kreis|zenit|cenit|scheitel|verti?[cx]).*"
    r"|id|from|to|by|who|sp|obs|obsr|dup|dbl|var|vento?"
)
# Headings that leave open what their column is about.
VAGUE = re.compile(r"(side|seite|direction|flag|mark|note|rem|bem|anm|comm).*|code")
# Headings that explain a column of numbers.
OF_NUMBERS = re.compile(
    r"(.?mag|gr$|gr[oa]e?(ss|ß|n)|hell|n$|n[or]$|num|nobs|obs$|count|anz|id$|name|star"
    r"|stern|zon[ea]|page|seite|epo|ep$|year|yr$|weight|wt$|gew|poids|plate|pr(a|ae|e)[cz]"
    r"|var|pm|prop|ann|err|sigma|hip|hd$|bd$|cd$|cpd$|dm$|sao$|cat|ref|night|note|rem"
    r"|class|typ|sep|dist|parall|plx|mic|vernier|wire|level|baro|therm|temp|line|record|"
    r"comm|expos|pe$|jahr|mu$|μ|rv$|flamst|piazzi|bradley|lalande|seq).*"
)


def family(name: str) -> str:
    """Return the column that a name ends in: a polar distance gives a declination."""
    return re.sub(f"(?<![^_])({'|'.join(POLAR)})$", "dec", name)


def is_explained(heading: str, *patterns: re.Pattern[str]) -> bool:
    """Tell whether a word of a heading shows that its column is an ordinary one."""
    return any(p.fullmatch(word) for word in words_of(heading) for p in patterns)


class Heading(NamedTuple):
    """A heading taken apart; ``unit`` is the text of the unit, if any."""

    name: str
    unit: str = ""
    note: str = ""  # an equinox, or the words that name a clock
    side: str = ""  # N, S or a quadrant
    place: str = ""  # "mean" or "apparent"
    decimals: int = 0  # that the figures imply
    taken_as: str | None = None  # the kind, if it is not that of the name
    origin: str = ""  # "geocentric" or "topocentric"
    status: str = ""  # "observed", or "other" for what is computed, heliocentric, ...
    whose: str = ""  # "body" for a comet or a planet
    sense: int = 0  # 1 for the body minus the star, and -1 for the reverse
    others: tuple[str, ...] = ()  # the words that are not understood
    is_sure: bool = True  # or the heading has other uses too

    @property
    def kind(self) -> str:
        """Say what the column holds, or "" if that is not known."""
        if self.taken_as is not None:
            return self.taken_as
        kinds = (
            kind for form, kind in PATTERNS.items() if re.fullmatch(form, self.name)
        )
        return KNOWN[self.name][0] if self.name in KNOWN else next(kinds, "")

    @property
    def has_parts(self) -> bool:
        """Tell whether its figures may stand in several columns."""
        return self.kind in ("angle", "barometer", "timing") or self.name == "time"

    @property
    def bare_is_degrees(self) -> bool:
        """Tell an angle that is never counted in another unit without saying so."""
        return self.kind == "angle" and bool(_IN_DEGREES.fullmatch(self.name))

    @property
    def may_be_time(self) -> bool:
        """Tell an angle that is counted in hours as well as in degrees."""
        return bool(_IN_TIME.fullmatch(self.name))

    @property
    def is_derived(self) -> bool:
        """Tell the heading of a computed position, an error, a motion or the like."""
        return self.status == "other" or any(map(DERIVED.fullmatch, self.others))

    def with_remarks(self, other: "Heading") -> "Heading":
        """Add what another heading of the same value says, and this one does not."""
        keys = "note", "side", "place", "origin", "status", "sense"
        return self._replace(**{k: getattr(self, k) or getattr(other, k) for k in keys})
