# Run by .ci/bindings, which sets POMP_SIR to the command-line program.
library(pompcpp)
local_edition(3)

consett_file <- example_file("Measles_Consett_1948.csv")
consett <- read.csv(consett_file)
fit <- c(Beta = 4, mu_IR = 2, eta = 0.6, rho = 0.06)
sir <- load_model("sir")$bind(data = consett, params = fit)

command_line <- function(...) {
  flags <- c(..., "--seed", 1, rbind("--set", paste0(names(fit), "=", fit)))
  read.csv(text = system2(Sys.getenv("POMP_SIR"), flags, stdout = TRUE, stderr = FALSE), check.names = FALSE)
}

expect_same <- function(found, expected) {
  if (!is.null(found$.id)) found$.id <- type.convert(as.character(found$.id), as.is = TRUE)
  testthat::expect_equal(as.data.frame(found), expected, ignore_attr = c("seed", "pomp"), tolerance = 1e-14)
}

test_that("a seed gives the numbers of the command line", {
  expect_same(sir$simulate(nsim = 70, first = 3, include_data = TRUE, seed = 1),
              command_line("simulate --nsim 70 --first 3 --include-data"))
  expect_same(sir$simulate(process = "gillespie", nsim = 50, summary = TRUE, seed = 1),
              command_line("simulate --process gillespie --nsim 50 --summary"))
  expect_same(sir$mif2(rw.sd = c(Beta = 0.02, eta = 0.1), ivp = c(eta = 2), box = list(Beta = 3:4), iterations = 2,
                       seed = 1),
              command_line("mif2 --rw-sd Beta=0.02 --rw-sd eta=0.1 --ivp eta:2 --box Beta=3:4 --iterations 2"))
  expect_same(sir$forecast(to = 20, horizon = 2, nsim = 5, seed = 1),
              command_line("forecast --to 20 --horizon 2 --nsim 5"))
})

test_that("likelihoods are those of R's pomp", {
  expect_lt(abs(sir$pfilter(particles = 10000, seed = 1)$loglik + 109.52), 0.15)
  expect_equal(sir$match(estimate = c("Beta", "rho"))$loglik, -107.26677, tolerance = 1e-6)
})

test_that("every command of the program is a method", {
  help <- system2(Sys.getenv("POMP_SIR"), "--help", stdout = TRUE)
  listed <- sub("^  ([a-z0-9]+) .*", "\\1", grep("^  [a-z]", help, value = TRUE))
  expect_setequal(names(sir), c(listed, "bind", "help", "rinit", "rprocess", "rmeasure", "dmeasure"))
  expect_output(sir$help("mif2"), "cooling .*\\[0.5\\]")
  expect_output(print(sir), "Beta = 4, mu_IR = 2")
})

test_that("a call changes some bound values and keeps the others", {
  expect_equal(unlist(sir$pfilter(params = c(Beta = 3.9), reps = 2, seed = 1)[1:2]), c(Beta = 3.9, mu_IR = 2))
  expect_equal(nrow(sir$bind(to = 5)$data()), 5)
  expect_equal(nrow(sir$bind(to = 5)$data(to = 7)), 7)
  expect_silent(sir$bind(dt = 0.1)$simulate(process = "gillespie"))
  expect_silent(sir$bind(dt = 0.1)$simulate(nstep = 3))
})

test_that("arrays hold the data frame's numbers, over several batches", {
  sets <- data.frame(Beta = c(4, 5))
  frame <- sir$simulate(params = sets, nsim = 20000, seed = 1)
  arrays <- sir$simulate(params = sets, nsim = 20000, seed = 1, arrays = TRUE)
  expect_equal(arrays$week, 1:53)
  expect_equal(dim(arrays$I), c(53, 40000))
  last <- sir$simulate(params = sets[2, , drop = FALSE], first = 20000, seed = 1)
  expect_identical(arrays$S[, 40000], last$S)
  expect_identical(frame$S[frame$.set == 2 & frame$.id == 20000], last$S)
})

test_that("dates, factors and missing values go in and come out", {
  days <- as.Date("2024-03-03") + 7 * 0:2
  long <- data.frame(town = factor(rep(c("Zo\u00eb", "2024-01-01"), each = 3)), date = days, cases = c(1L, NA, 2:5))
  seen <- sir$data(data = long, by = "town")
  expect_false(is.nan(seen$reports[2]))
  expect_equal(seen, data.frame(town = as.character(long$town), date = days, reports = long$cases))
  runs <- sir$simulate(data = long, by = "town", include_data = TRUE)
  expect_equal(runs[runs$.id == "data", names(seen)], seen, ignore_attr = TRUE)
  expect_equal(sir$data(data = long, where = list(town = levels(long$town)), sum = TRUE, from = days[3])$reports, 7)
  expect_equal(sir$data(data = data.frame(date = as.POSIXct(format(days), "Asia/Tokyo"), cases = 1))$date, days)
})

test_that("figures and states come beside the table", {
  result <- sir$pfilter(reps = 2, plot = TRUE, states = TRUE, seed = 1)
  expect_setequal(states(result)$kind, c("filtered", "smoothed"))
  path <- tempfile(fileext = ".svg")
  figure(result)$save(path)
  expect_match(readLines(path), "conditional log likelihood", all = FALSE)
  expect_match(knitr::knit_print(figure(result)), "<svg")
  expect_error(figure(consett), "plot = TRUE")
})

test_that("set.seed governs, also in forked workers", {
  run <- function(seed) {
    set.seed(seed)
    sir$pfilter(reps = 2, threads = 2)
  }
  expected <- lapply(1:2, run)
  expect_false(expected[[1]]$loglik == expected[[2]]$loglik)
  expect_identical(parallel::mclapply(1:2, run, mc.cores = 2), expected)
  again <- unserialize(serialize(sir, NULL))$pfilter(reps = 2, seed = attr(expected[[1]], "seed"))
  expect_identical(again, expected[[1]])
})

test_that("errors and warnings are conditions", {
  expect_error(sir$pfilter(Np = 10), "did you mean 'particles'", class = "pomp_input_error")
  expect_error(sir$simulate(process = "binomial", set = c(mu_IR = 9)), "flow I -> R", class = "pomp_run_error")
  expect_warning(sir$simulate(rtol = 1e-3), "`rtol` has no effect", class = "pomp_warning")
  expect_error(sir$simulate(fit), "only named arguments")
  expect_error(sir$simulate(params = unname(fit)), "each have a name")
  expect_error(sir$bind(params = c(gamma = 1, Beta = 1)), "unknown parameter 'gamma'")
  expect_error(sir$simulate(nsim = 1e9), "would need")
  expect_error(sir$sim, "no method 'sim'")
})

# Calls `method`, expects `remedy` in what it complains of, and calls it again with that pasted in.
apply_remedy <- function(method, given, remedy) {
  said <- tryCatch(do.call(method, given), pomp_warning = conditionMessage, pomp_error = conditionMessage)
  testthat::expect_match(said, remedy, fixed = TRUE)
  testthat::expect_no_match(said, "--|::")
  testthat::expect_silent(result <- do.call(method, c(given, eval(str2lang(sprintf("list(%s)", remedy))))))
  result
}

test_that("a remedy is in R's spelling, and works when it is pasted", {
  skipping <- list(data = consett[-(20:22), ], seed = 1)
  expect_equal(nrow(apply_remedy(sir$simulate, skipping, 'gaps = "span"')), 50)
  expect_equal(nrow(apply_remedy(sir$simulate, skipping, 'gaps = "missing"')), 53)

  towns <- list(data = data.frame(week = c(1, 1, 2, 2), town = c("St Ives", "Ely"), cases = c(4, 3, 2, 1)))
  expect_equal(apply_remedy(sir$data, towns, "sum = TRUE")$reports, c(7, 3))
  expect_equal(apply_remedy(sir$data, towns, 'where = c("town" = "St Ives")')$reports, c(4, 2))
  totalled <- data.frame(week = rep(1:2, each = 3), town = c("St Ives", "Ely", "Total"), cases = c(4, 3, 7, 2, 1, 3))
  without_total <- apply_remedy(sir$data, list(data = totalled, sum = TRUE), 'where = c("town!" = "Total")')
  expect_equal(without_total$reports, c(7, 3))
  early <- list(data = data.frame(week = 0:2, cases = c(2, 1, 3)), seed = 1)
  expect_equal(nrow(apply_remedy(sir$simulate, early, "t0 = -1")), 3)
})

test_that("patterns, tables and help are in R's spelling too", {
  expect_error(sir$mif2(), "rw_sd = c(NAME = SD)", fixed = TRUE)
  expect_error(sir$data(data = data.frame(week = 1:2, a = 1, b = 2)), '`data`: .*column = c\\("reports" = "COLUMN"\\)')
  expect_match(sir$check(particles = 100, reps = 2, nsim = 20, seed = 1)$detail, "with `estimate`", all = FALSE)
  expect_output(sir$help("simulate"), "in place of `dt`")
})

test_that("no argument crashes R", {
  odd <- list(NA, NaN, -1, "", NA_character_, character(), list(), list(NULL), list(a = list(b = sum)), sum, raw(2), 1i,
              diag(2), data.frame(), consett[0, ], globalenv(), c(a = 1, a = 2), TRUE, quote(x), Sys.time(), "\xff")
  for (name in setdiff(names(formals(sir$simulate)), "...")) {
    outcomes <- vapply(odd, function(value) {
      call <- function() do.call(sir$simulate, setNames(list(value), name), quote = TRUE)
      tryCatch(is.list(suppressMessages(suppressWarnings(call()))), pomp_error = function(e) TRUE)
    }, TRUE)
    expect_true(all(outcomes), label = name)
  }
})

test_that("Ctrl-C stops a run that would take hours, after it has shown progress", {
  system(sprintf("(sleep 1.5; kill -INT %d)", Sys.getpid()), wait = FALSE)
  shown <- capture.output(type = "message", {
    ended <- tryCatch(sir$mif2(rw_sd = c(Beta = 0.02), iterations = 1e6, starts = 2, progress = TRUE),
                      interrupt = function(condition) "stopped")
  })
  expect_identical(ended, "stopped")
  expect_match(shown, "0%", all = FALSE)
  expect_equal(nrow(sir$simulate()), 53)
})

test_that("fit shows its stage, and finds the top that R's pomp finds", {
  shown <- capture.output(type = "message", {
    found <- sir$fit(estimate = c("Beta", "rho", "eta"), seed = 1, threads = 1, progress = TRUE)
  })
  expect_match(shown, "best so far -10", all = FALSE)
  expect_lt(abs(found$loglik[1] + 104.36), 0.35)
})

test_that("an edited model is rebuilt, and an unchanged one is not", {
  folder <- file.path(tempdir(), "my models")
  dir.create(folder)
  text <- readLines("decay.hpp")
  writeLines(text, file.path(folder, "decay.hpp"))
  writeLines('#include "decay.hpp"', main <- file.path(folder, "main.hpp"))
  run <- function(model) model$simulate(data = data.frame(time = 2), t0 = 0, params = c(mu = 0.5))
  libraries <- function() file.info(Sys.glob(file.path(Sys.getenv("POMP_CACHE"), "*", "*.so")))["mtime"]
  old <- compile_model(main)
  built <- libraries()
  expect_equal(run(compile_model(main))$N, 100 / exp(1))
  expect_identical(libraries(), built)
  writeLines(gsub("\\bN\\b", "M", sub("= 100", "= 300", text)), file.path(folder, "decay.hpp"))
  expect_equal(run(compile_model(main))$M, 300 / exp(1))
  expect_equal(run(old)$N, 100 / exp(1))
  expect_error(compile_model(code = "\nint x = y;"), "code:2:9: error", class = "pomp_input_error")
})

test_that("the guided filter finds a likelihood of rare paths", {
  rare <- c(Beta = 15, mu_IR = 0.5, eta = 0.06, rho = 0.5)
  found <- sir$pfilter(params = rare, filter = "guided", particles = 200, seed = 1)
  expect_lt(abs(found$loglik + 127.94), 0.2)
})
