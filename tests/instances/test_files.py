"""Tables and YAML, as people really save them."""

import contextlib
import datetime as dt
from pathlib import Path

import openpyxl
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support import STARTERS

import wasteopt
from wasteopt import InputError
from wasteopt.core.ids import as_id
from wasteopt.instances.files import cells
from wasteopt.instances.files.table_reader import read_table
from wasteopt.instances.files.writing import file_name, write_csv
from wasteopt.instances.files.yamlfile import parse_yaml

CLEAN = "id,demand\n007,1200.5\nNA,3\n"


def read(content, **options):
    if content is not None:
        Path("t.csv").write_bytes(content if isinstance(content, bytes) else content.encode())
    table = read_table({"file": "t.csv"} | options, "stops", Path(), ("id", "demand"))
    return list(zip(table.ids(), table.numbers("demand").tolist()))


@pytest.mark.parametrize(
    "content",
    [
        *(CLEAN.encode(coding) for coding in ("utf-8", "utf-8-sig", "utf-16", "utf-16-be")),
        *(CLEAN.replace("\n", end) for end in ("\r\n", "\r")),
        CLEAN.replace(",", "\t"),
        "sep=;\nid;demand\n007;1.200,5\nNA;3",
        'Stations, 2026\n\n ID , Demand ,\n 007 ,"1,200.5",\n,,\nNA, ３ ,\n',
        "id;demand\n007;1 200,5\nNA;3\n",
    ],
)
def test_every_form_gives_the_clean_result(here, content):
    assert read(content) == [("007", 1200.5), ("NA", 3)]


@pytest.mark.parametrize(
    ("name", "coding"), [("森岡1", "cp932"), ("Hämeenkatu", "cp1252"), ("O’Neil", "cp1252")]
)
def test_code_pages_are_told_apart(here, name, coding):
    assumed = {"cp932": "Shift-JIS", "cp1252": "Windows-1252"}[coding]
    with pytest.warns(wasteopt.InputWarning, match=f"t.csv is not Unicode, so {assumed} was"):
        assert read(f"id,demand\n{name},1\n".encode(coding)) == [(name, 1)]


@pytest.mark.filterwarnings("error::wasteopt.InputWarning")
@pytest.mark.parametrize("name", ["Töölö", "○", "Zoë", "森岡"])
def test_unicode_and_a_named_encoding_get_no_warning(here, name):
    for coding in ("utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be"):
        assert read(f"id,demand\n{name},1\n".encode(coding)) == [(name, 1)]
    assert read("id,demand\n森岡,1\n".encode("cp932"), encoding="shift-jis") == [("森岡", 1)]


def test_a_closing_total_is_not_a_stop_but_a_stop_named_total_is(here):
    with pytest.warns(wasteopt.InputWarning, match="row 4: this is a total"):
        assert len(read(CLEAN + "Total,1203.5")) == 2
    assert len(read(CLEAN + "Total,80")) == 3


def test_an_unknown_inline_key_gets_one_warning_with_its_rows_and_the_nearest_key():
    rows = [{"id": "a", "capacty": 1}, ["b"], {"id": "c", "capacty": 2, "Latitude": 60}]
    with pytest.warns(wasteopt.InputWarning) as caught:
        read_table(rows, "sites", Path(), ("id",), ("capacity", "lat"))
    assert [str(warning.message) for warning in caught] == [
        "sites, rows 1, 3: unknown key 'capacty' is ignored (the nearest is 'capacity'); "
        "known: id, capacity, lat"
    ]


@pytest.mark.filterwarnings("error::wasteopt.InputWarning")
def test_unknown_columns_of_a_file_or_a_frame_are_ignored_in_silence(here):
    assert read("id,demand,colour\na,1,red\n") == [("a", 1)]
    frame = pd.DataFrame({"id": ["a"], "colour": ["red"]})
    assert read_table(frame, "sites", Path(), ("id",)).ids() == ("a",)


@pytest.mark.parametrize("file", ["kim/102_stop.txt", "pvrpif/Milano_020_4_0.geojson"])
def test_the_rows_that_a_benchmark_reader_makes_have_no_unknown_key(benchmarks, file):
    assert not wasteopt.load(benchmarks / file).warnings


def test_a_workbook_with_a_sheet_a_mapping_and_defaults(here):
    book = openpyxl.Workbook()
    for row in (["title"], ["名称"], [7], ["森岡"]):
        book.active.append(row)
    book.create_sheet("notes")
    book.save("t.xlsx")
    options = {"file": "t.xlsx", "columns": {"id": "名称"}, "defaults": {"demand": 100}}
    assert read(None, **options) == [("7", 100), ("森岡", 100)]
    with pytest.raises(InputError, match="no column '名称'"):
        read(None, **options, sheet="notes")


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("id;demand\na;1,200\n", "row 2: demand '1,200' may be a decimal or a thousand"),
        ("id,demand\na,1,5\n", "row 2: more cells"),
        ("id,demand\na,1\na,2\n", "row 3: id 'a' is already in row 2"),
        ("id,demand\na,-1\nb,nan\n", "(?s)row 2.*negative.*row 3.*not a number"),
        ('id,demand\n"a,1\nb,2\n', "row 2: a quote is never closed"),
        ("id,demand,demand\na,1,2\n", "stands twice"),
        ("", "no column 'id'"),
    ],
)
def test_faults_name_their_place_and_cause(here, content, message):
    with pytest.raises(InputError, match=message):
        read(content)


@pytest.mark.parametrize(
    "text",
    [
        "2026-04-30",
        "2026/4/30",
        "2026年4月30日",
        "30.04.2026",
        "4/30/2026",
        "30 Apr 2026",
        "April 30th, 2026",
        "20260430",
    ],
)
def test_spellings_of_dates(text):
    assert cells.date(text, cells.date_order([text])) == dt.date(2026, 4, 30)


def test_a_formula_is_written_inert_and_read_back(here):
    write_csv(Path("t.csv"), [["id", "demand"], ["=1+1", 2]])
    assert "\n'=1+1" in Path("t.csv").read_text()
    assert read(None) == [("=1+1", 2)]
    assert "/" not in file_name("../a") and file_name("a b") != file_name("a/b")


def test_yaml_scalars_follow_1_2_and_ids_keep_their_spelling():
    values = parse_yaml("[1e-3, no, 010, 7:30, 2026-13-01, 1.10, true]", "f")
    assert values == [0.001, "no", "010", "7:30", "2026-13-01", 1.1, True]
    assert as_id(values[5]) == "1.10"


BOMB = "a0: &a0 [x, x]\n" + "".join(f"a{n + 1}: &a{n + 1} [*a{n}, *a{n}]\n" for n in range(30))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("a: 1\na: 2", "line 2: the key 'a' is already on line 1"),
        ("[" * 600 + "]" * 600, "nested past"),
        (BOMB, "aliases expanded"),
        ("a: &a [*a]", "no finished anchor"),
        ("a: !!python/object/apply:os.getcwd []", "not supported"),
    ],
    ids=["repeat", "deep", "bomb", "cycle", "tag"],
)
def test_yaml_is_refused_clearly(text, message):
    with pytest.raises(InputError, match=message):
        parse_yaml(text, "f")


@pytest.mark.filterwarnings("ignore::wasteopt.InputWarning")
@pytest.mark.parametrize(
    "problem", sorted(p.name for p in STARTERS.iterdir() if p.name != "custom")
)
@settings(max_examples=60)
@given(st.data())
def test_mangled_input_is_read_or_refused(here, problem, data):
    files = {p.name: p.read_text() for p in sorted((STARTERS / problem).iterdir())}
    name = data.draw(st.sampled_from([name for name in files if name != "experiment.yaml"]))
    start, cut = data.draw(st.integers(0, len(files[name]))), data.draw(st.integers(0, 12))
    junk = data.draw(
        st.sampled_from(["", "-", ",", "\n", '"', "1e99", ": ", "[", "{a: 1}", "null", "森"])
    )
    files[name] = files[name][:start] + junk + files[name][start + cut :]
    for name, text in files.items():
        Path(name).write_text(text, encoding="utf-8")
    with contextlib.suppress(InputError):
        assert wasteopt.load("instance.yaml").problem == problem


def test_only_a_table_is_told_to_name_its_encoding(here):
    text = "# Вывоз мусора в городе\n".encode("cp1251")
    (here / "town.yaml").write_bytes(text + b"problem: balance\n")
    (here / "stops.csv").write_bytes(text + b"id,demand\n")
    with pytest.raises(InputError, match=r"save it as UTF-8$"):
        wasteopt.load("town.yaml")
    with pytest.raises(InputError, match="encoding: shift-jis"):
        wasteopt.load({"problem": "routing", "depot": "a", "stops": "stops.csv"})


def test_an_empty_optional_key_takes_its_default(here, warm_worker, undrawn):
    text = "description:\ninstances:\n- source: fujino\n  with:\nsolvers:\n- name: savings\n"
    (here / "empty.yaml").write_text(text + "  params:\nseeds:\nreport:\n")
    assert len(wasteopt.run("empty.yaml", out="out").runs) == 1
    assert wasteopt.load("fujino", dump_cost=None, note=None).data.rules.dump_cost == 0
    with pytest.raises(InputError, match="instances"):
        wasteopt.run({"instances": None, "solvers": ["savings"]}, out="other")
