"""Workouts as watches and apps write them, for a man whose plain run gives about 49 ml/kg/min."""

import json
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


def local(t):
    return (START + timedelta(hours=1, seconds=t)).isoformat(timespec="milliseconds")


def polar(seconds=600, **samples):
    def rows(value, late_s=0):
        return [{"dateTime": local(t + late_s), **value(t)} for t in range(seconds)]

    lists = {key: rows(*made) for key, made in samples.items()}
    lists["heartRate"] = rows(lambda t: {"value": 145 + t % 3} if t else {})
    body = {"sex": "MALE", "birthday": "1989-01-01", "height, cm": 180.0, "weight, kg": 75.0}
    body |= {"vo2Max": 51, "maximumHeartRate": 191, "restingHeartRate": 52}
    exercise = {"startTime": local(0), "timezoneOffset": 60, "sport": "RUNNING", "samples": lists}
    return json.dumps({"physicalInformationSnapshot": body, "exercises": [exercise]})


def north(t):
    return {"latitude": 50 + 3 * t / METRES_PER_DEGREE, "longitude": 14, "altitude": 9}


def dates(first_s, last_s):
    first, last = (f"{START + timedelta(hours=1, seconds=t)} +0100" for t in (first_s, last_s))
    return f'startDate="{first}" endDate="{last}"'


def record(name, unit, value, first_s, last_s=None, source="Watch"):
    return (
        f'<Record type="HKQuantityTypeIdentifier{name}" sourceName="{source}" '
        f'device="&lt;&lt;HKDevice&gt;&gt;" unit="{unit}" '
        f'{dates(first_s, last_s or first_s)} value="{value}">\n'
        '<MetadataEntry key="Context" value="0"/></Record>\n'
    )


def apple_xml(step_s=5):
    """A run with a route, one with speeds, one with distances, and a workout without a heart."""
    xml = (
        '<?xml version="1.0"?>\n<!DOCTYPE HealthData [\n<!ELEMENT Me EMPTY>\n<!ENTITY a "9">\n]>\n'
    )
    xml += '<HealthData locale="en_GB">\n<Me HKCharacteristicTypeIdentifierDateOfBirth="1989-01-01"'
    xml += ' HKCharacteristicTypeIdentifierBiologicalSex="HKBiologicalSexMale"/>\n'
    xml += record("BodyMass", "lb", 165.35, -DAY_S) + record("BodyMass", "kg", 74, 1.5 * DAY_S)
    xml += record("Height", "cm", 180, 9 * DAY_S) + record("RestingHeartRate", "count/min", 52, 0)
    xml += record("VO2Max", "mL/min·kg", 47.3, 610) + record("HeartRate", "count/min", "&a;", 7)
    for t in range(-50, 650, step_s):
        xml += "".join(
            record("HeartRate", "count/min", 145 + t % 3, day * DAY_S + t) for day in (2, 0, 1)
        )
        xml += record("RunningSpeed", "km/hr", 10.8, DAY_S + t)
        xml += record("DistanceWalkingRunning", "km", 0.015, 2 * DAY_S + t, 2 * DAY_S + t + 5)
    xml += record("DistanceWalkingRunning", "km", 0.5, 2 * DAY_S + 60, 2 * DAY_S + 99, "Phone")
    inside = ['<WorkoutRoute><FileReference path="/workout-routes/a.gpx"/></WorkoutRoute>', ""]
    inside += ['<MetadataEntry key="HKIndoorWorkout" value="1"/>', ""]
    for day, more in enumerate(inside):
        kind = 'workoutActivityType="HKWorkoutActivityTypeRunning"'
        xml += f"<Workout {kind} {dates(day * DAY_S, day * DAY_S + 600)}>{more}</Workout>\n"
    return xml + "</HealthData>\n"


def fit_of_everything():
    """Every message that is read, a few times over."""
    messages = [fit_message(3, [(1, "B", 1), (4, "H", 750)]), fit_message(12, [(0, "B", 2)])]
    for t in range(3):
        stamp = (253, "I", FIT_START + t)
        axes = [(5 + i, "f", [0, 1]) for i in range(3)]
        messages += [
            fit_message(20, [stamp, (0, "i", 99 * t), (1, "i", 7), (8, "3s", b"abc")]),
            fit_message(55, [(26, "H", (FIT_START + t) & 0xFFFF), (27, "B", 60)]),
            fit_message(132, [stamp, (9, "I", 1024 * t), (6, "B", 80)]),
            fit_message(132, [(6, "B", [80, 81]), (10, "3s", b"abc")]),
            fit_message(165, [stamp, (1, "H", [0, 500]), *axes]),
            fit_message(290, [stamp, (1, "H", [500, 500])]),
        ]
    return fit([*messages, *leg(2, at_s=4, seconds=8), *leg(at_s=12, seconds=8)])
