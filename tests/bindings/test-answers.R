# What results can be asked, and what models can be given.
library(pompcpp)
local_edition(3)

consett <- read.csv(example_file("Measles_Consett_1948.csv"))
guess <- c(Beta = 4, mu_IR = 2, eta = 0.6, rho = 0.06)
sir <- load_model("sir")$bind(data = consett, params = guess, seed = 1)
quietly <- function(call) suppressMessages(call)

test_that("an exact fit answers as R's pomp does", {
  best <- quietly(sir$fit(process = "ode", estimate = c("Beta", "rho"), intervals = TRUE))
  expect_equal(coef(best)[c("Beta", "rho", "N")], c(Beta = 3.983811, rho = 0.0675652, N = 38000), tolerance = 1e-4)
  expect_equal(AIC(best), 2 * 107.26677 + 2 * 2, tolerance = 1e-6)
  expect_equal(BIC(best), 2 * 107.26677 + 2 * log(53), tolerance = 1e-6)
  # R's pomp gives a standard error of 0.00357 on the log scale.
  expect_equal(unname(diff(log(confint(best)["Beta", ]))), 2 * 1.96 * 0.00357, tolerance = 0.03)
  expect_equal(summary(best)$upper, unname(confint(best)[, 2]))
  expect_error(confint(best, level = 0.5), "level 0.95")
  profile <- quietly(sir$match(estimate = "rho", over = list(Beta = c(3.94, 4.03, 19))))
  expect_equal(confint(profile), confint(best, "Beta"), tolerance = 1e-3)
})

test_that("rows that are picked or joined answer for themselves", {
  sets <- sir$pfilter(params = data.frame(Beta = c(3.8, 4)))
  expect_equal(coef(sets[1, ])[["Beta"]], 3.8)
  expect_equal(c(logLik(rbind(sets[2, ], sets[1, ]))), max(sets$loglik))
  expect_identical(class(sets[c("Beta", "loglik")]), "data.frame")
  towns <- rbind(cbind(town = "A", consett), cbind(town = "B", consett))
  both <- quietly(sir$pfilter(data = towns, by = "town", set = c("rho[B]" = 0.07), keep = TRUE))
  expect_equal(coef(both)[, "rho"], c(A = 0.06, B = 0.07))
  expect_equal(c(logLik(both)), sum(both$loglik))
  expect_equal(unique(means(both)$town), c("A", "B"))
})

test_that("a filter keeps its means, terms and paths", {
  one <- sir$pfilter(reps = 1, keep = TRUE, states = TRUE, paths = 30)
  expect_equal(sum(conditionals(one)$cond.loglik), one$loglik)
  expect_equal(dim(paths(one)), c(30 * 53, 6))
  expect_true(all(tapply(paths(one)$S, paths(one)$.id, function(s) all(diff(s) <= 0))))
  exact <- sir$pfilter(process = "ode", keep = TRUE)
  expect_equal(subset(means(exact), variable == "I")$predicted, sir$simulate(process = "ode")$I)
  expect_error(means(sir$pfilter()), "keep = TRUE")
})

test_that("a search goes on with the steps that it had reached", {
  first <- quietly(sir$mif2(rw_sd = c(rho = 0.02), cooling = 1e-6, iterations = 50, particles = 200, starts = 2))
  more <- quietly(sir$mif2(resume = first, iterations = 3))
  expect_equal(traces(more)$.iteration, rep(0:53, 2))
  expect_equal(more$rho, first$rho, tolerance = 1e-5)
  expect_false(any(more$rho == first$rho))
  expect_error(load_model("sir")$mif2(resume = first), "was made with `data`")
  expect_error(sir$pmcmc(resume = first), "takes a result of pmcmc")
})

test_that("a chain goes on to the draws of a longer one, which posterior and coda take", {
  chain <- function(...) suppressWarnings(quietly(sir$pmcmc(...)))
  settings <- list(prior = list(rho = c("uniform", 0, 0.2)), particles = 50, warmup = 50, chains = 2)
  short <- do.call(chain, c(settings, iterations = 40))
  long <- chain(resume = short, iterations = 20)
  expect_equal(long$rho, do.call(chain, c(settings, iterations = 60))$rho)
  draws <- posterior::as_draws_df(long)
  expect_equal(posterior::rhat(posterior::extract_variable_matrix(draws, "rho")), summary(long)$rhat)
  expect_equal(coda::niter(coda::as.mcmc.list(long)), 60)
  expect_equal(unname(confint(long, level = 0.5)[1, ]), c(summary(long)$q25, summary(long)$q75))
})

test_that("a panel's draws have a column for each unit's own parameter, in any order of the rows", {
  towns <- rbind(cbind(town = 30, consett[1:15, ]), cbind(town = 4, consett[1:15, ]))
  chain <- suppressWarnings(quietly(sir$pmcmc(
    data = towns, by = "town", prior = list(rho = c("uniform", 0, 0.2), k = c("uniform", 5, 20)), specific = "rho",
    particles = 50, warmup = 50, iterations = 30, chains = 2
  )))
  draws <- posterior::as_draws_df(chain[order(chain$rho), ])
  expect_equal(posterior::niterations(draws), 30)
  expect_equal(draws$`rho[4]`, chain$rho[chain$town == 4])
  expect_equal(unname(coef(chain)), summary(chain)$mean)
  expect_error(sir$pmcmc(resume = chain[chain$.chain == 1, ]), "rows were picked")
})

test_that("what holds for a whole result is not given for a part", {
  sets <- sir$pfilter(params = data.frame(Beta = c(3.8, 4)), keep = TRUE)
  expect_error(conditionals(sets[1, ]), "rows were picked")
  search <- function(...) quietly(sir$mif2(iterations = 2, particles = 200, ...))
  two <- search(rw_sd = c(rho = 0.02, k = 0.02), starts = 2)
  expect_equal(attr(logLik(search(resume = two)), "df"), 2)
  expect_identical(AIC(search(resume = two, rw_sd = c(Beta = 0.01))), NA_real_)
  expect_equal(min(traces(search(resume = two[2:1, ]))$.iteration), 2)
})

test_that("plots go to the current device", {
  path <- tempfile(fileext = ".pdf")
  grDevices::pdf(path, compress = FALSE, useKerning = FALSE)
  plot(simulate(sir, nsim = 3))
  plot(sir$pfilter(keep = TRUE))
  grDevices::dev.off()
  text <- readLines(path, warn = FALSE)
  for (words in c("3 simulations", "conditional log likelihood")) {
    expect_match(text, words, all = FALSE, useBytes = TRUE)
  }
  expect_error(plot(sir$pfilter()), "plot = TRUE")
})

test_that("each component can be called", {
  expect_equal(coef(sir)[names(guess)], guess)
  start <- sir$rinit(nsim = 4000)
  expect_equal(unique(start$S), 22800)
  later <- sir$rprocess(x = transform(start, S = 0, I = 100), end = 1)
  expect_lt(abs(mean(later$I) - 100 * exp(-2)), 0.2)
  expect_lt(abs(mean(sir$rmeasure(x = transform(start, H = 100), at = 1)$reports) - 6), 0.2)
  state <- c(S = 1, I = 1, R = 1, H = 100)
  expect_equal(sir$dmeasure(x = state, y = data.frame(reports = 0:3), at = 1)$log.density,
               dnbinom(0:3, size = 10, mu = 6, log = TRUE))
  expect_equal(sir$dmeasure(x = state, at = 12)$log.density, dnbinom(consett$cases[12], 10, mu = 6, log = TRUE))
})

test_that("dates serve for t0, and lengths of time for a horizon", {
  dated <- sir$bind(data = data.frame(date = as.Date("1948-01-10") + 7 * 0:9, cases = consett$cases[1:10]))
  expect_equal(dated$simulate(t0 = as.Date("1948-01-06"))$I, dated$simulate(t0 = 3 / 7)$I)
  ahead <- dated$forecast(horizon = as.difftime(21, units = "days"), nsim = 1)
  expect_equal(ahead$date, as.Date("1948-01-10") + 7 * 10:12)
})

test_that("the recipes of the manual hold", {
  page <- paste(readLines("../../docs/recipes.md"), collapse = "\n")
  blocks <- function(language) {
    regmatches(page, gregexpr(sprintf("(?s)```%s\n\\K.*?(?=```)", language), page, perl = TRUE))[[1]]
  }
  dir.create(folder <- tempfile())
  old <- setwd(folder)
  on.exit(setwd(old))
  for (code in blocks("c\\+\\+")) writeLines(code, sub("(?s)^// (\\S+).*", "\\1", code, perl = TRUE))
  expect_length(blocks("r"), 3)
  for (code in blocks("r")) expect_no_warning(quietly(eval(parse(text = code))))

  # Labels and shapes are checked.
  run <- function(...) ages$simulate(data = list(time = 9), t0 = 0, params = c(q = 1, gamma = 1), constants = list(...))
  expect_equal(run(contacts = contacts[, 2:1])$S_1, run(people = unname(people))$S_1)
  expect_equal(run(contacts = as.data.frame(contacts[, 2:1]))$S_1, run(contacts = contacts)$S_1)
  expect_error(run(contacts = as.data.frame(contacts[2:1, ])), "same labels in different orders")
  expect_error(run(people = rev(people)), "same labels in different orders")
  expect_error(run(contacts = diag(3)), "must be a matrix of 2 by 2, but is a matrix of 3 by 3")

  # A saved model needs neither its file nor its cache.
  saved <- serialize(ages, NULL)
  expected <- run(people = people)$S_1
  unlink(c("ages.hpp", Sys.glob(file.path(Sys.getenv("POMP_CACHE"), "*", "*.so"))))
  saveRDS(unserialize(saved), "ages.rds")
  script <- "cat(readRDS('ages.rds')$simulate(data = list(time = 9), t0 = 0, params = c(q = 1, gamma = 1))$S_1)"
  expect_equal(as.double(system2("Rscript", c("-e", shQuote(script)), stdout = TRUE)), expected, tolerance = 1e-6)
})

test_that("the usual mistakes in a model's text get our own sentence first", {
  text <- readLines("decay.hpp")
  mistake <- function(wrong) compile_model(code = sub("p.mu))", wrong, text, fixed = TRUE))
  expect_error(mistake("N))"), "^N is a state, so write x.N. In code, line 15:\n  void operator")
  expect_error(mistake("p.mu^2))"), "^\\^ is no power")
  expect_error(mistake("p.mu)); x.N -= 1; (void)((0))"), "^flows and measurements only read the state")
})

test_that("the generics of R's pomp and ours serve each other, in either order", {
  # A stand-in for that package, with generics of the same names.
  source <- file.path(tempfile(), "pomp")
  dir.create(file.path(source, "R"), recursive = TRUE)
  writeLines(c("Package: pomp", "Version: 0.1", "Imports: methods"), file.path(source, "DESCRIPTION"))
  writeLines(c("import(methods)", "export(traces, other)"), file.path(source, "NAMESPACE"))
  writeLines(con = file.path(source, "R", "generics.R"), c(
    "other <- setClass('other', representation(x = 'numeric'))",
    "setGeneric('traces', function(object, ...) standardGeneric('traces'))",
    "setMethod('traces', 'other', function(object, ...) 'theirs')"
  ))
  dir.create(installed <- tempfile())
  system2("R", c("CMD", "INSTALL", "-l", installed, source), stdout = FALSE, stderr = FALSE)
  ours <- "library(pompcpp, warn.conflicts = FALSE);"
  theirs <- sprintf("library(pomp, lib.loc = '%s', warn.conflicts = FALSE);", installed)
  use <- paste("found <- load_model('sir')$mif2(data = list(time = 1, cases = 0), rw_sd = c(rho = 0.1),",
               "iterations = 2);",
               "cat(traces(other()), nrow(traces(found)))")
  for (start in list(c(ours, theirs), c(theirs, ours))) {
    expect_equal(system2("Rscript", c("-e", shQuote(paste(c(start, use), collapse = " "))), stdout = TRUE), "theirs 3")
  }
})

test_that("the help pages are those of the library's options", {
  dir.create(folder <- tempfile())
  system2("Rscript", c("../../examples/r/tools/write-help.R", folder))
  pages <- list.files("../../examples/r/man", "^model-", full.names = TRUE)
  expect_equal(lapply(pages, readLines), lapply(list.files(folder, full.names = TRUE), readLines))
})
