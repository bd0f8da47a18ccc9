"""Writes every week and month from 1900 to 2100, and the day on which each ends."""
from datetime import date, timedelta

days = [date(1900, 1, 1) + timedelta(n) for n in range(73414)]


def write(name, part, ends, label):
    with open(name + ".csv", "w") as given, open(name + ".expected", "w") as expected:
        print(f"year,{part},cases", file=given)
        print("date,reports", file=expected)
        for day in ends:
            print(*label(day), 0, sep=",", file=given)
            print(day, 0, sep=",", file=expected)


def mmwr(saturday):
    """A week belongs to the year that holds four of its days, and so its Wednesday."""
    wednesday = (saturday - timedelta(3)).timetuple()
    return wednesday.tm_year, (wednesday.tm_yday + 6) // 7


write("iso", "week", [d for d in days if d.isoweekday() == 7], lambda d: d.isocalendar()[:2])
write("mmwr", "week", [d for d in days if d.isoweekday() == 6], mmwr)
write("month", "month", [d for d in days if (d + timedelta(1)).day == 1], lambda d: (d.year, d.month))
