"""Common first names and surnames, by which a column of one-word names is known."""

_FIRST = """
    aaron abdul adam adrian ahmed aisha alan albert alberto alejandro alessandro alex alexander
    alexandra ali alice alicia amanda amina amir amy ana andrea andreas andrew andy angela anita
    anja ann anna anne annika anthony antonio arjun arthur barbara beatriz ben benjamin beth
    betty bill birgit björn bob brenda brian bruno camille carl carla carlos carmen carol
    caroline catherine charles charlie chiara chloe chloé chris christian christina christine
    christopher claire clara claudia craig daniel daniela dave david deborah dennis diana diego
    dmitri donna doris edward elena elisabeth elizabeth ella ellen emily emma eric erik erin eva
    fatima felix fernando fiona francesca francesco francisco françois frank fred gabriel gary
    george giovanni giulia giuseppe grace greg hannah hans harry hassan heather helen hélène
    henry hiroshi hugo ian ibrahim ines inès ingrid irene isabel isabella ivan jack jacob james
    jane janet jason javier jean jeff jennifer jenny jens jessica jim joan joão joe johan
    johannes john jonas jonathan jorge jose josé joseph joshua juan judith julia julie jürgen
    karen karin karl kate katie katrin keith kelly ken kevin kim klaus lars laura lauren lea
    lena leo liam linda lisa louis louise luca lucas lucia lucy luis lukas luke manuel marc
    marco margaret maria maría marie mario mark marta martin mary matt matteo matthew maya megan
    mehmet mei melissa mia michael michelle miguel mike mohamed mohammed monica muhammad nadia
    nancy natalia nathan neil nick nicolas nicole nina noah nora olga oliver olivia omar oscar
    pablo pamela paolo patricia patrick paul paula pedro peter petra philip pierre piotr priya
    rachel rafael rahul raj ravi rebecca ricardo richard rita robert roberto roger ruth ryan
    sabine sally sam samuel sandra sanjay sara sarah scott sean sebastian sergei sharon silvia
    simon sofia sophia sophie søren stefan stephanie stephen steve steven sue susan sven tanya
    teresa thomas tim tina tom tony ursula victor vincent walter wei wendy william wolfgang yuki
    yusuf zoe zoë
"""
_LAST = """
    adams allen andersen anderson baker bauer becker bernard bianchi brown campbell carter chen
    clark cohen collins cooper costa davies davis diaz dubois dupont edwards evans fernandez
    ferrari fischer garcia garcía gomez gonzalez gupta hansen harris hernandez hoffmann huang
    hughes ivanov jackson jansen jensen johansson johnson jones keller kelly khan klein koch
    kowalski kumar larsen lee lewis li liu lopez martinez meier meyer miller mitchell moore
    moreau morgan morris müller murphy nelson nguyen nielsen novak oliveira parker patel pereira
    perez phillips ramirez richter roberts robinson rodriguez rossi russo sanchez santos sato
    schmidt schneider schulz sharma silva singh smith stewart suzuki tanaka taylor thompson
    torres turner wagner walker wang watson weber williams wilson wright wu yang yilmaz zhang
"""

COMMON_NAMES = frozenset((_FIRST + _LAST).split())
