import re
import shutil
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import pytest

from vo2kit import Vo2kitError, models
from vo2kit.cli.export import export_c
from vo2kit.models.linear import term

ROOT = Path(__file__).parents[2]
INCLUDE = ROOT / "cpp/include"
PAGE = (ROOT / "docs/embedding.md").read_text(encoding="utf-8")

FITTED = replace(
    models.get("papini2017-2"),
    name='Zoë\'s "club" */ ??/',
    terms=(term(2), term(-1e-7, r_fs_max_g2=2, mass_kg=-1)),
    ranges={},
    published=False,
)


def compile_c(folder, source, *options):
    if not (compiler := shutil.which("cc")):
        pytest.skip("there is no C compiler")
    (folder / "main.c").write_text(source, encoding="utf-8")
    flags = ["-std=c99", "-pedantic", "-Wall", "-Wextra", "-Werror", f"-I{INCLUDE}"]
    subprocess.run([compiler, *flags, "main.c", *options], cwd=folder, check=True)


def test_the_shipped_header_is_current():
    printed = subprocess.check_output([sys.executable, "-m", "vo2kit", "export-c"], text=True)
    remedy = "Run: vo2kit export-c --out cpp/include/vo2kit/models.h"
    assert printed == (INCLUDE / "vo2kit/models.h").read_text(), remedy


def test_a_fitted_model_and_a_calibration_reach_c_whole(tmp_path):
    models.save(FITTED, tmp_path / "model.json")
    own = replace(models.calibration.shipped(), name="Lab 2", pal_per_g=3)
    models.calibration.save(own, tmp_path / "scale.json")
    export_c(tmp_path / "model.json", tmp_path / "scale.json", tmp_path / "own.h")
    source = """#include <stdio.h>
        #include <vo2kit/models.h>
        #include "own.h"
        int main(void) {
          const vo2_model* m = &vo2_model_zo_s_club;
          printf("%s|%d|%g|%s|%d|%g|%d|%d|%g", m->name, (int)m->term_count, m->terms[1].coefficient,
                 m->terms[1].factors[1].name, m->terms[1].factors[1].power, m->rmse,
                 m->site == VO2_WAIST, m->flags == VO2_MODEL_IN_L_MIN + VO2_MODEL_FOR_PATIENTS,
                 vo2_calibration_lab_2.pal_per_g);
          return 0;
        }
    """
    compile_c(tmp_path, source, "-o", "main")
    printed = subprocess.check_output(tmp_path / "main", encoding="utf-8")
    assert printed == f"{FITTED.name}|2|-1e-07|mass_kg|-1|0.246|1|1|3"


def test_it_replaces_an_earlier_export_and_nothing_else(tmp_path):
    export_c(out=tmp_path / "models.h")
    export_c(out=tmp_path / "models.h")
    (tmp_path / "mine.h").write_text("int mine;")
    for taken in (tmp_path / "mine.h", tmp_path):
        with pytest.raises(Vo2kitError, match="left as it is"):
            export_c(out=taken)
    with pytest.raises(Vo2kitError, match="Cannot write"):
        export_c(out=tmp_path / "mine.h/models.h")
    assert (tmp_path / "mine.h").read_text() == "int mine;"
    assert {path.name for path in tmp_path.iterdir()} == {"models.h", "mine.h"}


@pytest.mark.parametrize(
    ("part", "message"),
    [(term(1e60), "a C float cannot"), (term(1, a=1, b=1, c=1, d=1, e=1), "more than 4 inputs")],
)
def test_a_model_that_c_cannot_hold_is_refused(tmp_path, part, message):
    models.save(replace(FITTED, terms=(part,)), tmp_path / "model.json")
    with pytest.raises(Vo2kitError, match=message):
        export_c(tmp_path / "model.json")


def test_the_embedding_pages_c_compiles(tmp_path):
    (source,) = re.findall(r"```c\n(.*?)```", PAGE, re.S)
    compile_c(tmp_path, source, "-c")


def test_the_embedding_pages_python_runs():
    (source,) = re.findall(r"```python\n(.*?)```", PAGE, re.S)
    names = {}
    exec(source, names)
    truth = names["simulated"].vo2max_ml_kg_min
    assert names["result"].vo2max_ml_kg_min == pytest.approx(truth, abs=0.2)
