# What a result can be asked. It is a data frame, and keeps the rest in its attribute "pomp".

# Another package's function of this name, such as that of R's pomp, which this package may mask.
masked_function <- function(name) {
  for (place in search()) {
    found <- get0(name, as.environment(place), mode = "function", inherits = FALSE)
    if (!is.null(found) && !identical(environment(found), environment(masked_function))) return(found)
  }
  NULL
}

# The table that a result keeps under a name, or NULL.
detail <- function(result, name) {
  columns <- attr(result, "pomp", exact = TRUE)$details[[name]]
  if (!is.null(columns)) list2DF(columns)
}

required_detail <- function(result, name, remedy) {
  found <- detail(result, name)
  if (is.null(found)) hear("input", sprintf("this result has no %s; %s", name, remedy))
  found
}

as_plain_frame <- function(result) {
  structure(result, class = setdiff(class(result), "pomp_result"), pomp = NULL)
}

# For each column of numbers, a sum that changes with any value, and with their order.
checksums <- function(result, by) {
  columns <- Filter(function(column) is.double(column) && !is.object(column), as.list(result)[names(result) != by])
  vapply(columns, function(values) sum((values * sqrt(seq_along(values)))[is.finite(values)]), 0)
}

# What shows later whether a result's rows are still those that it came with.
marks_of <- function(result, by) {
  list(checksums = checksums(result, by), loglik = result[["loglik"]],
       units = if (nzchar(by)) length(unique(result[[1]])) else 1L)
}

is_unchanged <- function(result) {
  kept <- attr(result, "pomp", exact = TRUE)
  then <- kept$marks$checksums
  now <- checksums(result, kept$by)[names(then)]
  nrow(result) == kept$rows && isTRUE(all(abs(now - then) <= 1e-13 * abs(then)))
}

require_whole <- function(result, purpose) {
  if (is_unchanged(result)) return(invisible())
  hear("input", sprintf("rows were picked, moved or changed; use the result as it came %s", purpose))
}

# A detail that holds for the result as a whole, and not for some of its rows.
detail_of_whole <- function(result, name, remedy) {
  found <- required_detail(result, name, remedy)
  require_whole(result, paste("for its", name))
  found
}

is_posterior <- function(result) !is.null(attr(result, "pomp", exact = TRUE)$details$posterior)

states <- function(result, ...) {
  other <- masked_function("states")
  if (isS4(result) && !is.null(other)) return(other(result, ...))
  beside(result, "states", "states")
}

traces <- function(result, ...) {
  other <- masked_function("traces")
  if (isS4(result) && !is.null(other)) return(other(result, ...))
  if (is_posterior(result) && is.null(detail(result, "traces"))) return(as_plain_frame(result))
  required_detail(result, "traces", "only those of fit, mif2, profile, pmcmc and abc do")
}

means <- function(result) detail_of_whole(result, "means", "ask pfilter with keep = TRUE")
conditionals <- function(result) detail_of_whole(result, "conditionals", "ask pfilter with keep = TRUE")
paths <- function(result) detail_of_whole(result, "paths", "ask pfilter with keep = TRUE and states = TRUE")

# The rows of the best parameter set: one, or in a panel one for each unit.
best_rows <- function(result) {
  if (is.null(detail(result, "parameters"))) {
    hear("input", "this has no best estimate; only the results of pfilter, fit, mif2, profile and match do")
  }
  if (!"loglik" %in% names(result)) hear("input", "this result has lost its column loglik")
  by <- attr(result, "pomp")$by
  rows <- as_plain_frame(result)
  if (!nzchar(by)) return(rows[which.max(rows$loglik), , drop = FALSE])
  if (!is.null(rows[["loglik.total"]])) rows <- rows[rows$.set == rows$.set[which.max(rows$loglik.total)], ]
  if (anyDuplicated(rows[[1]])) hear("input", "these rows are of several results, which have no `.set` to tell them by")
  rows
}

# A panel has a row for each draw and unit. This has one for each draw, with columns such as rho[Leeds].
one_row_for_each_draw <- function(rows, variables) {
  units <- split(rows, factor(rows[[1]], unique(rows[[1]])))
  if (length(unique(vapply(units, nrow, 0L))) > 1) hear("input", "the units have different numbers of draws")
  labels <- unique(rows[[1]])
  draws <- units[[1]]
  for (variable in setdiff(variables, names(rows))) {
    unit <- sub("^[^[]*\\[(.*)\\]$", "\\1", variable)
    at <- match(if (is.numeric(labels)) as.double(unit) else unit, labels)
    if (is.na(at)) hear("input", sprintf("the draws of %s are not among these rows", variable))
    draws[[variable]] <- units[[at]][[sub("\\[.*", "", variable)]]
  }
  draws
}

# The draws of the estimated parameters in the order that they were made, with their places and weights.
weighted_draws <- function(result) {
  draws <- traces(result)
  variables <- detail(result, "posterior")$variable
  places <- intersect(c(".chain", ".iteration"), names(draws))
  if (length(places) > 0) draws <- draws[do.call(order, unname(draws[places])), ]
  if (nzchar(attr(result, "pomp")$by)) draws <- one_row_for_each_draw(draws, variables)
  rownames(draws) <- NULL
  list(values = draws[variables], places = draws[places], is_weighted = !is.null(draws[[".weight"]]),
       weights = if (is.null(draws[[".weight"]])) rep(1, nrow(draws)) else draws$.weight)
}

weighted_quantiles <- function(values, weights, probabilities) {
  if (all(weights == weights[1])) return(stats::quantile(values, probabilities, names = FALSE))
  ordered <- order(values)
  below <- findInterval(probabilities * sum(weights), cumsum(weights[ordered]), left.open = TRUE)
  values[ordered][pmin(below + 1, length(values))]
}

result_coef <- function(object, ...) {
  if (is_posterior(object)) {
    draws <- weighted_draws(object)
    return(vapply(draws$values, stats::weighted.mean, 0, draws$weights))
  }
  rows <- best_rows(object)
  values <- rows[detail(object, "parameters")$name]
  if (!nzchar(attr(object, "pomp")$by)) return(unlist(values))
  `rownames<-`(as.matrix(values), rows[[1]])
}

result_loglik <- function(object, ...) {
  rows <- best_rows(object)
  counts <- detail(object, "counts")
  # They do not hold for some of a panel's units, or for a row that was joined from another result.
  marks <- attr(object, "pomp")$marks
  if (nrow(rows) != marks$units || !all(rows$loglik %in% marks$loglik)) counts[] <- NA_real_
  error <- if (is.null(rows[["loglik.se"]])) 0 else sqrt(sum(rows$loglik.se^2))
  structure(sum(rows$loglik), df = counts$df, nobs = counts$nobs, se = error, class = "logLik")
}

result_confint <- function(object, parm = NULL, level = 0.95, ...) {
  tails <- c(1 - level, 1 + level) / 2
  interval <- detail(object, "interval")
  if (is_posterior(object)) {
    draws <- weighted_draws(object)
    ends <- t(vapply(draws$values, weighted_quantiles, tails, draws$weights, tails))
  } else if (level != 0.95) {
    hear("input", "an interval from a likelihood has the level 0.95")
  } else if (!is.null(interval)) {
    interval <- detail_of_whole(object, "interval", "")
    ends <- matrix(c(if (interval$lower.open) -Inf else interval$lower,
                     if (interval$upper.open) Inf else interval$upper),
                   1, dimnames = list(interval$parameter, NULL))
  } else {
    ends <- ends_in_rows(best_rows(object), attr(object, "pomp")$by)
  }
  colnames(ends) <- paste(format(100 * tails, trim = TRUE), "%")
  if (is.null(parm)) ends else ends[parm, , drop = FALSE]
}

ends_in_rows <- function(rows, by) {
  names <- sub("[.]lower$", "", grep("[.]lower$", names(rows), value = TRUE))
  if (length(names) == 0) hear("input", "this result has no intervals; ask fit with intervals = TRUE, or use profile")
  ends <- cbind(unlist(rows[paste0(names, ".lower")]), unlist(rows[paste0(names, ".upper")]))
  rownames(ends) <- if (nzchar(by)) sprintf("%s[%s]", rep(names, each = nrow(rows)), rows[[1]]) else names
  ends
}

result_summary <- function(object, ...) {
  if (is_posterior(object) && is_unchanged(object)) return(detail(object, "posterior"))
  parameters <- detail(object, "parameters")
  if (is.null(parameters) || !any(parameters$estimated == 1)) return(summary(as_plain_frame(object), ...))
  rows <- best_rows(object)
  names <- parameters$name[parameters$estimated == 1]
  if (nzchar(attr(object, "pomp")$by)) names <- sprintf("%s[%s]", rep(names, each = nrow(rows)), rows[[1]])
  table <- data.frame(parameter = names, estimate = unlist(rows[parameters$name[parameters$estimated == 1]]),
                      row.names = NULL)
  ends <- tryCatch(result_confint(object), pomp_input_error = function(condition) NULL)
  if (!is.null(ends)) table[c("lower", "upper")] <- ends[match(names, rownames(ends)), , drop = FALSE]
  structure(table, loglik = result_loglik(object), class = c("pomp_summary", "data.frame"))
}

print_summary <- function(x, ...) {
  loglik <- attr(x, "loglik")
  print(as.data.frame(x), ...)
  cat(sprintf("log likelihood %.2f (standard error %.2g), AIC %.2f\n", loglik, attr(loglik, "se"), stats::AIC(loglik)))
  invisible(x)
}

# Some of the rows are still estimates or draws, but the picture of the whole is not theirs.
subset_result <- function(x, ...) {
  part <- NextMethod()
  if (!is.data.frame(part)) return(part)
  if (!identical(names(part), names(x))) return(as_plain_frame(part))
  kept <- attr(x, "pomp")
  kept$details[c("panels", "layers", "points")] <- NULL
  structure(part, pomp = kept)
}

# For the package posterior.
result_draws <- function(x, ...) {
  if (!is_posterior(x)) hear("input", "only the results of pmcmc and abc are draws")
  draws <- weighted_draws(x)
  made <- posterior::as_draws_df(cbind(draws$values, draws$places))
  if (draws$is_weighted) posterior::weight_draws(made, draws$weights) else made
}

# For the package coda.
result_chains <- function(x, ...) {
  draws <- if (is_posterior(x)) weighted_draws(x)
  chains <- draws$places[[".chain"]]
  if (is.null(chains)) hear("input", "only the result of pmcmc has chains")
  coda::mcmc.list(lapply(unname(split(draws$values, chains)), function(one) coda::mcmc(as.matrix(one))))
}

simulate_model <- function(object, nsim = 1, seed = NULL, ...) object$simulate(nsim = nsim, seed = seed, ...)

model_params <- function(object, ...) call_native("params", located(handle_of(object)), hear)
