"""Helpers of the Python scripts in tests/cli, which get the folder of the built programs and the source folder."""
import csv
import io
import subprocess
import sys
from dataclasses import dataclass
from pathlib import Path


@dataclass
class Run:
    status: int
    out: str
    said: str

    @property
    def rows(self):
        return list(csv.DictReader(io.StringIO(self.out)))

    def column(self, name, **where):
        """The numbers of a column, in the rows that have these cells. NA is None."""
        chosen = [row for row in self.rows if all(row[key] == str(value) for key, value in where.items())]
        return [None if row[name] == "NA" else float(row[name]) for row in chosen]

    @property
    def warnings(self):
        return [line for line in self.said.splitlines() if line.startswith("warning: ")]


def run(program, *words, status=0):
    """Runs a built program, and fails unless it ends with this status."""
    line = [str(Path(sys.argv[1]) / program), *map(str, words)]
    done = subprocess.run(line, capture_output=True, text=True)
    assert done.returncode == status, f"status {done.returncode} from {' '.join(line)}: {done.stderr}"
    return Run(done.returncode, done.stdout, done.stderr)


def write(name, header, rows):
    """Writes a CSV file in the test's folder, and returns its name."""
    with open(name, "w", newline="") as file:
        csv.writer(file, lineterminator="\n").writerows([header, *rows])
    return name
