"""`wasteopt roster`."""

import json
from collections import Counter
from pathlib import Path

import pytest
from support import cli, rows, write

STAFF = "name,leader,avoid\nA,yes,X\nB,yes,\nC,yes,\nX,no,\nY,no,\n"


@pytest.fixture
def roster(here):
    write("staff.csv", STAFF)
    return lambda day, *more: cli(
        "roster", "staff.csv", "--log", "log.csv", "--date", f"2026-04-{day:02}", "--json", *more
    )


def test_standing_by_is_shared_and_a_date_is_entered_once(roster):
    days = [json.loads(roster(day, "--teams", "N,S").stdout) for day in range(1, 11)]
    assert Counter(name for day in days for name in day["standby"]) == dict.fromkeys("ABCXY", 2)
    crews = [(crew["leader"], crew["member"]) for day in days for crew in day["crews"]]
    assert ("A", "X") not in crews and {leader for leader, _ in crews} == set("ABC")
    before = Path("log.csv").read_bytes()
    assert roster(10).exit_code == 2 and roster(11, "--dry-run").exit_code == 0
    assert roster(11, "--pick", "99").exit_code == roster(11, "--absent", "Nobody").exit_code == 2
    assert Path("log.csv").read_bytes() == before


def test_too_few_people_staff_the_first_teams_and_a_deadlock_is_named(roster):
    assert json.loads(roster(1, "--teams", "N,S", "--absent", "A,B").stdout)["unstaffed"] == ["S"]
    stuck = roster(2, "--absent", "B,C,Y")
    assert stuck.exit_code == 3 and "A and X" in stuck.stderr


def test_a_late_absence_changes_as_little_as_possible_and_keeps_the_logs_form(roster):
    Path("log.csv").write_bytes(
        "Date;Team;Leader;Member;standby;車両\n2026-04-01;N;A;Y;;一号車\n2026-04-01;S;B;X;;二号車\n2026-04-01;;;;C;\n".encode(
            "cp932"
        )
    )
    assert json.loads(roster(1, "--repair", "--absent", "B").stdout)["moved"] == ["C"]
    assert Path("log.csv").read_bytes().decode("cp932").splitlines()[1:] == [
        "2026-04-01;N;A;Y;;一号車",
        "2026-04-01;S;C;X;;二号車",
    ]


def test_a_failed_write_leaves_the_log_whole(roster, monkeypatch):
    def full(_):
        raise OSError(28, "No space left on device")

    roster(1, "--teams", "2")
    monkeypatch.setattr("os.fsync", full)
    assert "No space left" in roster(2).stderr
    assert {row["date"] for row in rows("log.csv")} == {"2026-04-01"}


def teams(result):
    day = json.loads(result.stdout)
    return [crew["team"] for crew in day["crews"]], day["unstaffed"]


def test_the_usual_teams_outlast_a_short_day_and_a_special_one(roster):
    assert teams(roster(1, "--teams", "S,N", "--absent", "A,B")) == (["S"], ["N"])
    assert teams(roster(2)) == (["S", "N"], [])
    special = roster(3, "--teams", "S,Market")
    assert "Market have no history" in special.stderr
    header, *lines = Path("log.csv").read_text("utf-8-sig").splitlines()
    write("log.csv", "\n".join([header, *sorted(lines, key=lambda line: line.split(",")[1])]))
    assert teams(roster(4, "--absent", "A,B")) == (["S"], ["N"])


def test_a_day_is_planned_afresh_when_someone_comes_back(roster):
    roster(1, "--teams", "N,S", "--absent", "A,B")
    assert teams(roster(1, "--replace")) == (["N", "S"], [])
    assert len(rows("log.csv")) == 3 and roster(1, "--repair", "--pick", "1").exit_code == 2


def test_advice_on_headers_and_dates_can_be_followed(roster):
    write("staff.csv", STAFF.replace("avoid", "Must not pair with"))
    assert "no pair is kept apart" in roster(1, "--teams", "1", "--dry-run").stderr
    source = "{file: staff.csv, columns: {avoid: Must not pair with}}"
    assert cli("roster", source, "--log", "l", "--teams", 1, "--absent", "B,C,Y").exit_code == 3
    write("log.csv", "date,team,leader,member\n4/1/2026,N,B,X\n")
    assert "--dates" in roster(2).stderr and roster(2, "--dates", "mdy").exit_code == 0


def test_a_repair_keeps_the_teams_priority_on_request(roster):
    write("log.csv", "date,team,leader,member\n2026-04-01,N,A,Y\n2026-04-01,S,B,X\n")
    assert teams(roster(1, "--repair", "--absent", "A", "--dry-run")) == (["S"], ["N"])
    assert teams(roster(1, "--repair", "--absent", "A", "--keep-priority")) == (["N"], ["S"])
    assert roster(2, "--keep-priority").exit_code == 2
