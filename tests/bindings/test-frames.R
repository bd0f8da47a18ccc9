# A data frame gives what a file of the same table gives. test_frames.py holds pandas to the same.
library(pompcpp)
local_edition(3)

sir <- load_model("sir")$bind(params = c(Beta = 4, mu_IR = 2, eta = 0.6, rho = 0.06))
one_of <- function(...) list(...)[[sample.int(...length(), 1)]]

# Each of these gives times, and how a file has them.
numbers <- function(rows) {
  times <- one_of(1L, 0.5) * seq_len(rows)
  list(times = times, written = times)
}

dates <- function(rows) {
  year <- one_of(987, 1665, 1948, 2024, 2300)
  days <- as.Date(sprintf("%04d-03-%02d", year, sample.int(28, 1))) + one_of(1, 7) * seq_len(rows)
  written <- paste0(sprintf("%04d", year), format(days, "-%m-%d"))
  list(times = one_of(days, written, factor(written), as.POSIXct(written, "Europe/Berlin")), written = written)
}

# They start a day or two before the clocks change, if they do.
zoned <- function(rows) {
  start <- one_of(c("2024-03-30", "Europe/Berlin"), c("2024-10-26", "Europe/Berlin"), c("2024-01-01", "Asia/Kathmandu"),
                  c("2023-11-04", "America/New_York"), c("2024-04-05", "Australia/Lord_Howe"))
  times <- as.POSIXct(paste(start[1], "22:00"), start[2]) + 3600 * one_of(1, 6, 24) * seq_len(rows)
  list(times = times, written = format(times, "%Y-%m-%dT%H:%M:%S%z"))
}

outcome <- function(method, arguments) {
  doubts <- 0
  result <- withCallingHandlers(suppressMessages(do.call(method, arguments)), pomp_warning = function(condition) {
    doubts <<- doubts + 1
    invokeRestart("muffleWarning")
  })
  list(result = result, doubts = doubts)
}

# A picture is titled with a label as the file spells it.
with_titles_as_numbers <- function(result) {
  respell <- function(text) replace(text, text %in% "1e+05", "100000")
  kept <- attr(result, "pomp")
  if (!is.null(kept)) attr(result, "pomp") <- rapply(kept, respell, "character", how = "replace")
  result
}

test_that("a frame gives what its file gives", {
  path <- tempfile(fileext = ".csv")
  calls <- list(data = list(), simulate = list(seed = 1, include_data = TRUE),
                pfilter = list(seed = 1, particles = 20, reps = 2))
  for (seed in 1:60) {
    set.seed(seed)
    rows <- sample(6:12, 1)
    made <- list(numbers, dates, zoned)[[seed %% 3 + 1]](rows)
    labels <- one_of("all", c(1L, 2L, 10L), c(100000, -3, 2.5), c("Zo\u00eb", "St Ives", "a,b"), c("007", "08", "9"),
                     factor(c("b", "a"), c("unused", "a", "b")), factor(c(30, 4)), c("2024-01-01", "2024-01-02"))
    cells <- expand.grid(time = seq_len(rows), unit = seq_along(labels))
    cells <- one_of(cells, cells[order(cells$time), ])
    cases <- sample(c(0:3, 0:1, NA), nrow(cells), replace = TRUE)
    columns <- c("place", if (is.numeric(made$times)) "time" else "date", "reports")
    as_table <- function(times) setNames(data.frame(labels[cells$unit], times[cells$time], cases), columns)
    write.csv(as_table(made$written), path, row.names = FALSE, na = one_of("NA", ""))
    bound <- sir$bind(data = one_of(as_table(made$times), as.list(as_table(made$times))))
    choice <- one_of(list(by = "place"), list(by = "place"), list(where = list(place = labels[1]), time = columns[2]))

    for (method in names(calls)) {
      expected <- outcome(sir[[method]], c(data = path, choice, calls[[method]]))
      found <- outcome(bound[[method]], c(choice, calls[[method]]))
      # A file has no types, so its labels are text and its times are in UTC.
      if (is.numeric(labels) && !is.null(choice$by)) {
        expected$result$place <- labels[match(as.double(expected$result$place), labels)]
      }
      expected$result <- with_titles_as_numbers(expected$result)
      if (seed %% 3 == 2 && method != "pfilter") {
        expected$result$date <- .POSIXct(as.double(as.POSIXct(expected$result$date)), attr(made$times, "tzone"))
      }
      expect_identical(found, expected, label = paste(method, "with seed", seed))
    }
  }
})

test_that("times keep their zone and their distance", {
  times <- as.POSIXct(c("2024-03-30 12:00", "2024-03-31 12:00", "2024-04-01 12:00"), "Europe/Berlin")
  bound <- sir$bind(data = data.frame(date = times, cases = 1))
  expect_identical(bound$data()$date, times)
  expect_equal(diff(as.double(bound$data()$date)), 3600 * c(23, 24))
  expect_equal(nrow(bound$data(to = as.POSIXlt(times[2], "America/New_York"))), 2)
})

test_that("cases are counted by the days of their zone", {
  onset <- as.POSIXct(c("2024-03-09 23:30", "2024-03-10 23:30", "2024-03-10 00:30"), "America/New_York")
  seen <- sir$bind(data = data.frame(onset))$data(line.list = "onset", every = "day")
  expect_equal(unname(as.list(seen)), list(as.Date(c("2024-03-09", "2024-03-10")), c(1, 2)))
})

test_that("two values for one name are refused", {
  twice <- list(set = list(Beta = c(10, 20)), set = c(Beta = 10, Beta = 20), rw_sd = list(Beta = c(0.3, 0.02)),
                box = list(Beta = 3:4, Beta = 5:6), ivp = list(eta = 1:2), column = list(reports = c("a", "b")))
  for (i in seq_along(twice)) {
    expect_error(do.call(sir$mif2, twice[i]), "takes one value for", class = "pomp_input_error")
  }
  expect_error(sir$simulate(set = twice[[1]]), "give them as `params`")
  expect_equal(unique(sir$simulate(params = twice[[1]], data = list(time = 1), seed = 1)$.set), 1:2)
})

test_that("names outside ASCII are kept in the C locale", {
  withr::local_locale(c(LC_CTYPE = "C"))
  # These are the bytes of UTF-8, as read.csv and a script give them there.
  town <- rawToChar(as.raw(c(0x5a, 0x6f, 0xc3, 0xab)))
  frame <- setNames(data.frame(c(town, "Ely"), 1, 3:4), c(town, "time", "reports"))
  path <- file.path(tempdir(), paste0(town, ".csv"))
  write.csv(frame, path, row.names = FALSE)
  for (data in list(frame, path)) {
    expect_equal(sir$data(data = data, by = town), frame)
    expect_equal(sir$data(data = data, where = setNames(town, town))$reports, 3)
  }
  frame[1, 1] <- "Zo\u00eb"
  expect_true(sir$data(data = frame, by = town)[1, 1] == "Zo\u00eb")
})

test_that("a model that version 0.2 saved still runs", {
  saved <- readRDS("saved_0_2.rds")
  expect_equal(saved$data(), data.frame(place = c("1", "2"), time = 1, reports = 3:4))
  expect_equal(suppressMessages(saved$bind(set = c(Beta = 5))$pfilter(seed = 1))$Beta, c(5, 5))
})
