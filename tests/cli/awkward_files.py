"""Files that are easy to misread, and the remedy of each doubt about data."""
import gzip
import re
import shlex
import sys
from pathlib import Path

sys.path.insert(0, sys.argv[2] + "/tests/support")
from cli import run  # noqa: E402

LEVEL = ("counts", "level")
STREAMS = ("counts", "streams")
SIR = ("sir",)


def data(text, flags="", model=LEVEL, status=0):
    """Shows a file whose lines are parted by spaces. An underscore stands for a space."""
    Path("f.csv").write_text(text.replace(" ", "\n").replace("_", " ") + "\n")
    return run(*model, "data", "--data", "f.csv", *shlex.split(flags), status=status)


def gives(expected, text, flags="", model=LEVEL):
    got = data(text, flags, model)
    assert got.out.split()[1:] == expected.split() and not got.said, got


def refused(words, text, flags="", model=LEVEL):
    said = data(text, flags, model, status=2).said
    assert words in said, said


def doubted(words, text, flags="", model=LEVEL):
    warnings = data(text, flags, model).warnings
    assert len(warnings) == 1 and words in warnings[0], warnings
    return warnings[0]


def mended(words, remedy, expected, text, flags="", model=LEVEL):
    """The one warning names each flag of the remedy, which takes the place of any like it."""
    warning = doubted(words, text, flags, model)
    for flag in re.split(" (?=--)", remedy):
        assert flag in warning, warning
        flags = re.sub(flag.split()[0] + r" \S+", "", flags)
    gives(expected, text, f"{flags} {remedy}", model)


def rows(values, form="{}"):
    return " ".join(f"{form.format(day)},{value}" for day, value in enumerate(values, 1))


gives("1,3", "code,time,cases 9007199254740992,1,3 9007199254740993,1,5", "--where code=9007199254740992")

# Lines that start with #.
gives("1,6 2,7", "ward,week,cases #1,1,5 #1,2,7 ICU,1,1 ICU,2,0", "--sum", SIR)
gives("1,5 2,7", "ward,week,cases ICU,1,1 #1,1,5 #1,2,7", "--where ward=#1", SIR)
gives('"#1",1,5 "#2",1,7', "ward,time,cases #1,1,5 #2,1,7", "--by ward")
gives("1,5 3,1", 'time,cases 1,5 #2,7 #checked,"twice 3,1')
gives("1,5 3,1", "ward,time,cases A,1,5 #A,2,7 A,3,1")
# Remedy of commented_rows.
doubted("line 2 looks like a row of data", "ward,time,cases #B,1,5 A,1,1", "--sum")
gives("1,6", 'ward,time,cases "#B",1,5 A,1,1', "--sum")
gives("1,1", "ward,time,cases #_B,1,5 A,1,1", "--sum")

# Remedy of repeated_rows.
doubted("line 4 repeats line 3", "time,place,cases 1,A,3 2,A,5 2,A,5", "--sum")
gives("1,3 2,5", "time,place,cases 1,A,3 2,A,5", "--sum")
gives("1,3 2,10", "time,place,cases,batch 1,A,3,a 2,A,5,a 2,A,5,b", "--sum --gaps span")
doubted("line 4 repeats line 2", "time,cases 1,3 2,5 1,3 2,5", "--sum")
doubted("line 5 and line 6", "time,place,cases 1,A,3 1,B,1 2,B,1 2,A,5 2,A,6", "--sum")
doubted("line 4 repeats line 2", "place,2024-03-01,2024-03-02 A,1,2 B,3,5 A,1,2", "--wide --sum")
doubted("line 4 repeats line 3", "id,onset 1,1 2,2 2,2", "--line-list onset")
gives("1,4 2,10", "time,cases 1,3 1,1 2,5 2,5", "--sum")
gives("1,1 2,2", "sex,onset f,1 m,2 m,2", "--line-list onset")

# Remedy of stray_date.
STRAY = "id,onset 1,{} 2,2024-03-01 3,2024-03-02"
for stray, end in [("1900-01-01", "--from 2024-03-01"), ("2023-03-01", "--from 2024-03-01"),
                   ("2042-03-01", "--to 2024-03-02")]:
    mended("line 2: " + stray, end, "2024-03-01,1 2024-03-02,1", STRAY.format(stray), "--line-list onset")
assert not data(STRAY.format("2023-03-01"), "--line-list onset --from 2023-03-01").said
assert not data(STRAY.format("2023-12-01"), "--line-list onset").said
mended("line 4: 1970-01-01", "--from 2024-03-01", "2024-03-01,3 2024-03-02,5",
       "date,cases 2024-03-01,3 2024-03-02,5 1970-01-01,1")
gives("2000-01-01,3 2010-01-01,5 2020-01-01,1", "date,cases 2000-01-01,3 2010-01-01,5 2020-01-01,1")

# Weeks. In 2026 the first ISO week ends on 4 January, and the first MMWR week on the 10th.
EPI = "epiweek,cases 2026-W01,5 2026-W02,4"
assert data(EPI).column("cases", date="2026-01-10") == [5] and "MMWR" in data(EPI).said
assert data(EPI, "--to 2026-W01").column("cases") == [5]
gives("2026-01-10,5", "MMWRweek,cases 2026-W01,5")
refused("--weeks mmwr", "epiweek,cases 2025-W52,5 2026-W01,4")
gives("2026-01-10,5 2026-01-17,4", "year,epiweek,cases 2026,1,5 2026,2,4", "--weeks mmwr")
# Remedy of guessed_calendar.
mended("MMWR", "--weeks mmwr", "10,5 17,4", EPI, "--origin 2025-12-31")
doubted("name the column 'month'", "period,cases 2024-01,5", "--origin 2023-12-31")
gives("31,5", "month,cases 2024-01,5", "--origin 2023-12-31")
# Remedy of times_like_dates.
mended("look like dates", "--weeks iso", "2024-01-07,4 2024-01-14,2", "time,cases 202401,4 202402,2", model=SIR)
doubted("--unit", "time,cases 20240301,4", model=("counts", "hidden"))
gives("2024-03-01,4", "time,cases 20240301,4", "--unit day", ("counts", "hidden"))
doubted("as a spreadsheet numbers them", "date,cases 45364,3")
gives("45364,3", "time,cases 45364,3")
for flags in ["",  "--gaps missing --negative zero"]:
    refused("--weeks iso", "time,cases 202352,5 202401,4", flags, SIR)
gives("2023-12-31,5 2024-01-07,4", "time,cases 202352,5 202401,4", "--weeks iso", SIR)

# A part of the date beside the whole.
for part in ["year,{} 2024,{} 2024,{}", "day,{} Fri,{} Sat,{}", "month,{} 3,{} 3,{}"]:
    gives("2024-03-01,3 2024-03-02,5", part.format("date,cases", "2024-03-01,3", "2024-03-02,5"))
refused("--time date", "day,date,cases 30,2024-03-30,1 31,2024-03-31,1 1,2024-04-01,1")
# Remedy of guessed_time_column.
mended("joins rows of different dates", "--time date", "2024-03-01,3 2024-03-02,5",
       "week,date,cases 9,2024-03-01,3 9,2024-03-02,5", "--sum", SIR)
mended("first column of numbers", "--time step", "1,5 2,3", "step,cases,other 1,5,2 2,3,1")

# A column for each year, or for each place.
YEARS = "week,2023,2024 1,3,7 2,5,9 53,,"
refused("--wide", YEARS)
gives("2023-01-08,3 2023-01-15,5 2024-01-07,7 2024-01-14,9", YEARS, "--wide --weeks iso")
gives("2023-01-31,3 2023-02-28,5 2024-01-31,7 2024-02-29,9", "Monat;2023;2024 1;3;7 2;5;9", "--wide")
gives("2023-01-31,4 2024-01-31,9", "place,month,X2023,X2024 A,Jan,3,7 B,Jan,1,2", "--wide --sum")
gives("2023-01-08,3 2023-01-15,5 2024-01-07,7 2024-01-14,9", YEARS, "--wide --sum --weeks iso")
for seasons in ("2021/22,2022/23", "2021-2022,2022-2023"):
    refused("is a season", f"week,{seasons} 52,3,5 1,4,1", "--wide --sum --weeks iso")
for places in ("1001,1003", "0-4,65", "Hawkins,Goodyear"):
    gives("2024-01-07,30 2024-01-14,8", f"date,{places} 2024-01-07,10,20 2024-01-14,3,5", "--wide --sum")
for name, week in (("epiweek", 202401), ("week_no", 1)):
    numbered = f"date,{name},A,B 2024-01-06,{week},10,30 2024-01-13,{week + 1},3,1"
    gives("2024-01-06,40 2024-01-13,4", numbered, "--wide --sum")
    gives("A,2024-01-06,10 A,2024-01-13,3 B,2024-01-06,30 B,2024-01-13,1", numbered, "--wide --by place")
for flags in ("--wide --sum", "--wide --by place"):
    refused("'<5' is not a number", "time,A,B,C 1,3,7,<5 2,5,9,<5", flags)
refused("--wide and --by place", "time,Orrin,Tell 1,3,7 2,5,9")
gives("Orrin,1,3 Orrin,2,5 Tell,1,7 Tell,2,9", "time,Orrin,Tell 1,3,7 2,5,9", "--wide --by place")
gives("1,7 2,9", "time,0,5 1,3,7 2,5,9", "--wide --where age=5")
gives("A,1,3 B,1,0", "time,A,B 1,3,-", "--wide --by place --dash zero")
refused("leave --wide out", "time,cases 1,3 2,5", "--wide --sum")

refused("--dash zero or --dash missing", "time,cases 1,3 2,- 3,5")
gives("1,3 2,0 3,5", "time,cases 1,3 2,- 3,5", "--dash zero")
gives("1,3 2,NA 3,5", "time,cases 1,3 2,- 3,5", "--dash missing --negative zero")
for text, flags in (("time,town,cases 1,A,1 2,A,- 3,A,9 1,B,10 2,B,20 3,B,30", ""),
                    ("time,A,B 1,1,10 2,-,20 3,9,30", "--wide"), ("town,X1,X2,X3 A,1,-,9 B,10,20,30", "--wide")):
    gives("1,11 2,10 3,18", text, "--cumulative --sum --dash zero " + flags)
refused("column 'time'", "time,cases 1,3 -,2", "--dash zero")

# Streams, and columns that have too few values to be reshaped.
TOTALS = "time,cases,deaths " + rows(f"{day},{10 * day if day % 7 == 0 else 'NA'}" for day in range(1, 15))
gives(rows(f"1,{70 if day % 7 == 0 else 'NA'}" for day in range(1, 15)), TOTALS, "--cumulative", STREAMS)
refused("--from 8", TOTALS, "--cumulative --from 3 --every 7", STREAMS)
# Remedy of lost_values.
mended("are lost", "--where 'cases!=' --gaps span", "1,2 3,3 5,4", "time,cases 1,2 2, 3,5 4, 5,9", "--cumulative")

# Remedy of skipped_rows.
mended("rows are skipped", "--gaps missing", "1,3 2,1 3,NA 4,2", "week,cases 1,3 2,1 4,2", model=SIR)
mended("rows are skipped", "--gaps span", "2,4 4,2", "time,cases 1,3 2,1 4,2", "--every 2")
# Remedy of running_totals.
mended("running totals", "--cumulative", "1,1 2,1 3,1 4,1", "week,cumulative 1,1 2,2 3,3 4,4", model=SIR)
mended("running totals", "--new-counts", "1,1 2,2 3,3 4,4", "week,cumulative 1,1 2,2 3,3 4,4", model=SIR)
# Remedy of unit_overridden.
doubted("leave --unit", "date,cases 2024-03-01,3", "--unit day", SIR)
gives("2024-03-01,3", "date,cases 2024-03-01,3", model=SIR)
# Remedy of times_in_other_unit.
mended("taken as they are", "--unit day", "1,3", "day,cases 1,3", model=SIR)
# Remedy of guessed_column.
mended("only column of numbers", "--column cases=age", "1,3", "time,age 1,3")
# Remedy of ambiguous_interval.
ONSETS = "id,onset 1,2024-03-02", "--line-list onset --from 2024-03-01 --to 2024-04-18 --every 7"
doubted("--every 7week", *ONSETS, SIR)
gives("2024-04-18,1", ONSETS[0], ONSETS[1] + "week", SIR)
# Remedy of partial_first_interval.
DAYS = "date,cases " + rows([1] * 10, "2024-03-{:02}")
mended("fill only part", "--from 2024-03-04", "2024-03-10,7", DAYS, "--every week --weeks iso")
HALF_DAYS = "date,cases " + " ".join(f"2024-03-{day:02}T{hour}:00,1" for day in range(1, 11) for hour in ("00", "12"))
mended("fill only part", "--from 2024-03-04", "2024-03-10T12:00:00,14", HALF_DAYS, "--every week --weeks iso")
HOURS = " ".join(f"2024-02-{day:02}T{hour:02}:00,1" for day in range(1, 30) for hour in range(24))
gives("2024-02-29T23:00:00,696", "date,cases " + HOURS, "--every month")
# Remedy of partial_last_interval.
mended("fill only part", "--to 2024-03-07", "2024-03-07,7", DAYS, "--every week")
# Remedy of cut_interval.
LIST = "id,onset 1,2024-03-04 2,2024-03-09"
mended("--to cuts", "--to 2024-03-10", "2024-03-10,2", LIST, "--line-list onset --every week --to 2024-03-12")
mended("--from cuts", "--from 2024-02-26", "2024-03-03,0 2024-03-10,2", LIST,
       "--line-list onset --every week --weeks iso --from 2024-03-01 --to 2024-03-10")
# Remedy of counted_as_whole.
mended("counted as whole", "--to 2024-03-10", "2024-03-10,2", LIST, "--line-list onset --every week")
# Remedy of undated_cases.
doubted("1 of 2 cases have no 'onset'", "id,onset,report 1,1,1 2,,1", "--line-list onset")
gives("1,2", "id,onset,report 1,1,1 2,,1", "--line-list report")
# Remedy of missing_groups.
mended("some groups have no row", "--gaps span", "1,3 2,4", "time,age,cases 1,a,1 1,b,2 2,a,4", "--sum")
# Remedy of total_among_groups.
mended("looks like the total", "--where 'age!=both'", "1,3", "time,age,cases 1,both,3 1,a,1 1,b,2", "--sum")
mended("looks like the total", "--where 'age!='", "1,3", "time,age,cases 1,,3 1,a,1 1,b,2", "--sum")

# Packed files.
refused("is compressed", "BZh11AY&SY")
simulate = ["sir", "simulate", "--seed", 1, "--nsim", 200]
assert "gzip" in run(*simulate, "--out", "x.csv.xz", status=2).said
Path("small.gz").write_bytes(gzip.compress(b"time,cases\n1,1\n"))
try:
    run(*LEVEL, "data", "--data", "small.gz")
except AssertionError:
    assert "without zlib" in run(*simulate, "--out", "x.csv.gz", status=2).said
else:
    run(*simulate, "--out", "x.csv.gz")
    assert gzip.decompress(Path("x.csv.gz").read_bytes()).decode() == run(*simulate).out
    Path("long.gz").write_bytes(gzip.compress(b"time,cases\n") + 100 * gzip.compress(b"1,1\n" * 10**6))
    assert "over 30 million lines" in run(*LEVEL, "data", "--data", "long.gz", status=2).said
