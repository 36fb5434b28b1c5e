"""Workouts as watches and apps write them, for a man whose plain run gives about 49 ml/kg/min."""

import math
from datetime import timedelta

import numpy as np

from device_files import FIT_START, START, fit, fit_message
from vo2kit import Person

MAN = Person(age_years=35, sex="male", mass_kg=75, height_m=1.8)
FLAGS = ("--age", "35", "--sex", "male", "--mass", "75", "--height", "1.8")
DAY_S = 86_400
METRES_PER_DEGREE = 111_195

_FIELDS = {"hr": (3, "B", 1), "speed": (6, "H", 1000), "power": (7, "H", 1), "cadence": (4, "B", 1)}


def _at(value, t):
    return value(t) if callable(value) else value


def leg(sport=1, sub_sport=0, *, at_s=0, seconds=600, altitude=10, more=(), **signals):
    """The records of a FIT session, every 4 s, and its summary. A signal may be a function."""
    signals = {"hr": lambda t: 145 + t // 4 % 3, "speed": 3} | signals
    messages = []
    for t in range(0, seconds, 4):
        fields = [(253, "I", FIT_START + at_s + t), (2, "H", round(5 * _at(altitude, t)) + 2500)]
        for kind, value in signals.items():
            number, code, scale = _FIELDS[kind]
            fields += [] if value is None else [(number, code, round(scale * _at(value, t)))]
        messages.append(fit_message(20, [*fields, *more]))
    summary = [(253, "I", FIT_START + at_s + seconds), (2, "I", FIT_START + at_s)]
    return [*messages, fit_message(18, [*summary, (5, "B", sport), (6, "B", sub_sport)])]


def workout(*sport, **options):
    return fit(leg(*sport, **options))


def moment(t):
    return (START + timedelta(seconds=t)).isoformat() + "Z"


def gpx_track(
    name="running", *, at_s=0, seconds=600, step_s=4, speed=3, noise_m=0, hr_every_s=1, more=""
):
    rng, points = np.random.default_rng(0), []
    for t in range(0, seconds, step_s):
        north, east = (np.array([speed * t, 0]) + rng.normal(0, noise_m, 2)) / METRES_PER_DEGREE
        hr = f"<g:hr>{145 + t // 4 % 3}</g:hr>" * (t % hr_every_s == 0)
        points.append(
            f'<trkpt lat="{50 + north:.7f}" lon="{14 + east / math.cos(math.radians(50)):.7f}">'
            f"<ele>10</ele><time>{moment(at_s + t)}</time>"
            f"<extensions>{more}{hr}</extensions></trkpt>"
        )
    return f"<trk><type>{name}</type><trkseg>{''.join(points)}</trkseg></trk>"


def gpx(*tracks, creator="A watch"):
    return f'<gpx creator="{creator}" xmlns:g="g">{"".join(tracks)}</gpx>'.encode()


def tcx_activity(sport="Running", *, at_s=0, seconds=600, more=""):
    points = "".join(
        f"<Trackpoint><Time>{moment(at_s + t)}</Time><DistanceMeters>{3 * t}</DistanceMeters>"
        f"<HeartRateBpm><Value>{145 + t % 3}</Value></HeartRateBpm>"
        "<Cadence>80</Cadence></Trackpoint>"
        for t in range(0, seconds, 5)
    )
    lap = f"<Lap><Cadence>1</Cadence><Track>{points}</Track></Lap>"
    return f'<Activity Sport="{sport}">{lap}{more}</Activity>'


def tcx(*activities):
    body = f"<Activities>{''.join(activities)}</Activities>"
    return f"<TrainingCenterDatabase>{body}</TrainingCenterDatabase>".encode()
