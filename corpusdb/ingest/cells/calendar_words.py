"""The names of months and weekdays in the languages that have packs, and their abbreviations."""

from collections import defaultdict

_MIN_ABBREVIATION = 3  # letters
# A word for each month, with its other forms after slashes.
_MONTHS = {
    "da": "januar februar marts april maj juni juli august september oktober november december",
    "de": "januar/jänner februar märz/mrz april mai juni juli august september oktober november dezember",
    "en": "january february march april may june july august september october november december",
    "es": "enero febrero marzo abril mayo junio julio agosto septiembre/setiembre octubre noviembre diciembre",
    "fr": "janvier février/fevrier mars avril mai juin juillet août/aout septembre octobre novembre décembre/decembre",
    "id": "januari februari maret april mei juni juli agustus/agt/ags september oktober november desember",
    "it": "gennaio febbraio marzo aprile maggio giugno luglio agosto settembre ottobre novembre dicembre",
    "nl": "januari februari maart/mrt april mei juni juli augustus september oktober november december",
    "pl": "styczeń/stycznia luty/lutego marzec/marca kwiecień/kwietnia maj/maja czerwiec/czerwca lipiec/lipca "
    "sierpień/sierpnia wrzesień/września październik/października listopad/listopada grudzień/grudnia",
    "pt": "janeiro fevereiro março abril maio junho julho agosto setembro outubro novembro dezembro",
    "ru": "январь/января февраль/февраля март/марта апрель/апреля май/мая июнь/июня июль/июля август/августа "
    "сентябрь/сентября октябрь/октября ноябрь/ноября декабрь/декабря",
    "sv": "januari februari mars april maj juni juli augusti september oktober november december",
}
_WEEKDAYS = {
    "da": "mandag tirsdag onsdag torsdag fredag lørdag søndag",
    "de": "montag dienstag mittwoch donnerstag freitag samstag sonnabend sonntag",
    "en": "monday tuesday wednesday thursday friday saturday sunday",
    "es": "lunes martes miércoles jueves viernes sábado domingo",
    "fr": "lundi mardi mercredi jeudi vendredi samedi dimanche",
    "id": "senin selasa rabu kamis jumat sabtu minggu",
    "it": "lunedì martedì mercoledì giovedì venerdì sabato domenica",
    "nl": "maandag dinsdag woensdag donderdag vrijdag zaterdag zondag",
    "pl": "poniedziałek wtorek środa czwartek piątek sobota niedziela",
    "pt": "segunda-feira terça-feira quarta-feira quinta-feira sexta-feira sábado domingo",
    "ru": "понедельник вторник среда четверг пятница суббота воскресенье",
    "sv": "måndag tisdag onsdag torsdag fredag lördag söndag",
}


def _abbreviations(name: str) -> list[str]:
    """The name itself is the last of them."""
    return [name[:length] for length in range(_MIN_ABBREVIATION, len(name) + 1)]


def _month_numbers() -> dict[str, int]:
    """An abbreviation that fits two months, such as the French `jui`, stands for neither."""
    months_of = defaultdict(set)
    for words in _MONTHS.values():
        for number, forms in enumerate(words.split(), 1):
            for name in forms.split("/"):
                for abbreviation in _abbreviations(name):
                    months_of[abbreviation].add(number)
    return {word: numbers.pop() for word, numbers in months_of.items() if len(numbers) == 1}


MONTH_NUMBERS = _month_numbers()
WEEKDAYS = {word for names in _WEEKDAYS.values() for name in names.split() for word in _abbreviations(name)}
