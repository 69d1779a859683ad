"""Greek letters and constellations, as old books spell and shorten them."""

import re
from collections.abc import Sequence
from functools import cache

from .._core.text import by_word, without_accents

# The first spelling of each is the one that we print.
_GREEK = {
    "alpha alfa alp alf": "α",
    "beta bet": "β",
    "gamma gam": "γ",
    "delta del": "δ",
    "epsilon eps": "ε",
    "zeta zet": "ζ",
    "eta": "η",
    "theta teta the tet": "θ",
    "iota jota iot": "ι",
    "kappa kap": "κ",
    "lambda lamda lam": "λ",
    "mu my": "μ",
    "nu ny": "ν",
    "xi ksi": "ξ",
    "omicron omikron omi": "ο",
    "pi": "π",
    "rho": "ρ",
    "sigma sig ς": "σ",
    "tau": "τ",
    "upsilon ypsilon ups": "υ",
    "phi": "φ",
    "chi khi": "χ",
    "psi": "ψ",
    "omega ome": "ω",
}
GREEK_LETTERS = by_word(_GREEK) | {letter: letter for letter in _GREEK.values()}
GREEK_NAMES = {letter: words.split()[0] for words, letter in _GREEK.items()}

# The IAU's abbreviation and genitive, then the nominative and older forms.
_CONSTELLATIONS = """
And Andromedae; Ant Antliae, Antliae Pneumaticae; Aps Apodis, Apus; Aqr Aquarii,
Aquarius; Aql Aquilae, Antinoi; Ara Arae; Ari Arietis, Aries; Aur Aurigae; Boo Bootis,
Bootes, Bootae; Cae Caeli, Caelum, Coeli, Caeli Sculptoris; Cam Camelopardalis,
Camelopardi, Camelopardus, Cameleopardalis; Cnc Cancri, Cancer; CVn Canum Venaticorum,
Canes Venatici; CMa Canis Majoris; CMi Canis Minoris; Cap Capricorni, Capricornus;
Car Carinae; Cas Cassiopeiae, Cassiopeae, Cassiepeae, Cassiopaeae; Cen Centauri,
Centaurus; Cep Cephei, Cepheus; Cet Ceti, Cetus; Cha Chamaeleontis, Chameleontis;
Cir Circini, Circinus; Col Columbae, Columbae Noachi; Com Comae Berenices,
Comae Berenicis; CrA Coronae Australis, Coronae Austrinae; CrB Coronae Borealis,
Coronae Septentrionalis; Crv Corvi, Corvus; Crt Crateris, Hydrae et Crateris;
Cru Crucis, Crux, Crucis Australis; Cyg Cygni, Cygnus; Del Delphini, Delphinus;
Dor Doradus, Dorado, Xiphiae; Dra Draconis; Equ Equulei, Equuleus, Equlei; Eri Eridani,
Eridanus; For Fornacis, Fornax, Fornacis Chemicae; Gem Geminorum, Gemini; Gru Gruis,
Grus; Her Herculis, Hercules; Hor Horologii, Horologium; Hya Hydrae; Hyi Hydri, Hydrus;
Ind Indi, Indus; Lac Lacertae; Leo Leonis, Leonis Majoris; LMi Leonis Minoris;
Lep Leporis, Lepus; Lib Librae; Lup Lupi, Lupus; Lyn Lyncis, Lynx; Lyr Lyrae;
Men Mensae, Montis Mensae; Mic Microscopii, Microscopium; Mon Monocerotis, Monoceros;
Mus Muscae, Muscae Australis; Nor Normae; Oct Octantis, Octans; Oph Ophiuchi, Ophiuchus,
Serpentarii, Serpentarius; Ori Orionis; Pav Pavonis; Peg Pegasi, Pegasus; Per Persei,
Perseus; Phe Phoenicis, Phoenix; Pic Pictoris, Equulei Pictoris; Psc Piscium, Pisces;
PsA Piscis Austrini, Piscis Australis, Piscis Austrinus, Piscis Notii,
Piscium Australis;
Pup Puppis; Pyx Pyxidis, Pyxis, Pixidis, Pyxidis Nauticae; Ret Reticuli, Reticulum;
Sge Sagittae; Sgr Sagittarii, Sagittarius; Sco Scorpii, Scorpius, Scorpionis;
Scl Sculptoris, Apparatus Sculptoris; Sct Scuti, Scutum, Scuti Sobiesii; Ser Serpentis,
Serpens; Sex Sextantis, Sextans; Tau Tauri, Taurus; Tel Telescopii, Telescopium;
Tri Trianguli, Triangulum, Trianguli Borealis; TrA Trianguli Australis,
Triangulum Australe; Tuc Tucanae, Toucani, Tucani, Toucanae; UMa Ursae Majoris;
UMi Ursae Minoris; Vel Velorum, Vela; Vir Virginis, Virgo; Vol Volantis, Volans,
Piscis Volantis; Vul Vulpeculae, Vulpis
"""
_FORMS = {
    entry.split()[0]: [form.split() for form in entry.split(None, 1)[1].split(",")]
    for entry in _CONSTELLATIONS.split(";")
}
GENITIVES = {short: " ".join(forms[0]) for short, forms in _FORMS.items()}
# The ship was divided, and her parts kept her one series of Greek letters.
_ARGO = "Argus", "Argo", "Navis", "Argus Navis", "Argo Navis", "Navis Argo"
for _part in ("Car", "Pup", "Vel"):
    _FORMS[_part] += [form.split() for form in _ARGO]
# These words, when they stand alone, never mean the smaller or southern namesake.
_NEEDS_BOTH_WORDS = {"LMi": "leonis", "TrA": "trianguli", "PsA": "piscium"}
# The French and German names, joined and without accents. They cannot be shortened,
# but for a first word that means great or little, of which two letters are kept.
_VERNACULAR = """
And andromede; Aql aigle adler adlers; Aqr verseau wassermann wassermanns; Ara autel
altar; Ari belier widder widders; Aur cocher fuhrmann fuhrmanns; Boo bouvier; Cam girafe
giraffe; Cap capricorne steinbock steinbocks; Cas cassiopee; Cen centaure; Cep cephee;
Cet baleine walfisch wallfisch wallfisches; CMa grchien grhund grhundes; CMi pechien
klhund klhundes; Cnc ecrevisse krebs krebses; Col colombe taube; CrA couronneaustrale
couronne krone; CrB couronneboreale couronne krone; Crt coupe becher; Cru croix;
Crv corbeau rabe raben; Cyg cygne schwan schwans; Del dauphin; Dra dragon drache
drachen; Equ pecheval fullen; Gem gemeaux zwillinge zwillingen; Gru grue kranich;
Her herkules; Hya wasserschlange; Lac lezard eidechse; Leo lion lowe lowen grlowe
grlowen; Lep lievre hase hasen; Lib balance waage wage; LMi pelion kllowe kllowen;
Lup loup; Lyn luchs; Lyr leier leyer; Mon licorne einhorn; Oph serpentaire; Pav paon
pfau; Peg pegase; Per persee; PsA poissonaustral; Psc poissons fische fischen;
Sco skorpion; Ser schlange; Sge fleche pfeil; Sgr sagittaire schutze schutzen;
Tau taureau stier stiers; Tri triangle; UMa grourse grbar grbaren; UMi peourse klbar
klbaren; Vir vierge jungfrau; Vul renard fuchs
"""
_TRANSLATED = {s: names for s, *names in map(str.split, _VERNACULAR.split(";"))}
_ARTICLES = r"^(?:(?:d[eu]|de[mnrs]|l[ae]|i[mn]) )+"
_RAISED = "⁰¹²³⁴⁵⁶⁷⁸⁹₀₁₂₃₄₅₆₇₈₉"
_PLAIN = str.maketrans(
    {digit: f"^{index % 10}" for index, digit in enumerate(_RAISED)}
    | {"æ": "ae", "Æ": "Ae", "œ": "oe", "Œ": "Oe", "ß": "ss", "'": "", "’": ""}
)


def words_of(name: str) -> list[str]:
    """Split a name into words, Greek letters, numbers and superscripts such as '^2'.

    A name with any other sign, such as a question mark, has no words.
    """
    text = re.sub(r"\b[dl]['’](?=[^\W\d]{2})", "de ", name)  # as in "α d'Orion"
    text = without_accents(text.translate(_PLAIN))
    text = re.sub(r"\\(?:var)?|[${}]", " ", text)  # LaTeX
    word = r"\^? *[0-9]{1,9}|[α-ωΑ-Ω]|[A-Za-z]+"
    if re.sub(word + r"|[\s.,:()\[\]*_=-]", "", text):
        return []
    return [found.replace(" ", "") for found in re.findall(word, text)]


def _latin(word: str) -> str:
    return word.lower().replace("j", "i").replace("v", "u")


def _shortens(word: str, full: str) -> bool:
    """Tell whether a word is the start of a Latin one, or its nominative in -a."""
    word, full = _latin(word), _latin(full)
    stem = word.removesuffix("e")
    return full.startswith(word) or full in (stem + "ae", stem + "nis")


def _fits(words: Sequence[str], short: str, form: list[str]) -> bool:
    if len(words) == 1 < len(form) and _shortens(
        words[0], _NEEDS_BOTH_WORDS.get(short, "")
    ):
        return False
    return len(words) <= len(form) and all(map(_shortens, words, form))


def _translated(words: Sequence[str]) -> Sequence[str]:
    """Find the constellations for a name such as 'de la Lyre' or 'im gr. Bären'."""
    text = " ".join(words).lower()
    bare = re.sub(_ARTICLES, "", text)
    key = re.sub(r"^(gr|kl|pe)\w* ", r"\1", bare).replace(" ", "")
    found = [short for short, names in _TRANSLATED.items() if key in names]
    is_latin = not found and bare != text and len(bare) > 3
    return constellations(*bare.split()) if is_latin else found


@cache
def constellations(*words: str) -> tuple[str, ...]:
    """Return the IAU's abbreviations of the constellations that some words may mean."""
    joined = "".join(words)
    if joined in GENITIVES:
        return (joined,)
    if len(joined) < 2:
        return ()
    whole = [s for s, name in GENITIVES.items() if _latin(name) == _latin(joined)]
    # An older name counts only if none of today's fits: 'Serp.' is not Serpentarius.
    today = [s for s, forms in _FORMS.items() if _fits(words, s, forms[0])]
    today += [s for s in GENITIVES if s.lower() == joined.lower() and s not in today]
    older = [s for s, forms in _FORMS.items() if any(_fits(words, s, f) for f in forms)]
    return tuple(whole or today or older or _translated(words))
