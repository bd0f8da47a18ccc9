# From what r.hpp gives to R's values.

as_dates <- function(days) {
  seconds <- round(days * 86400)
  if (all(seconds %% 86400 == 0)) .Date(seconds / 86400) else .POSIXct(seconds, "UTC")
}

# An ordered factor, with the data first, as in R's pomp.
as_ids <- function(ids) {
  has_data <- anyNA(ids)
  first <- min(ids, na.rm = TRUE)
  codes <- as.integer(ids - (first - 1 - has_data))
  if (has_data) codes[is.na(codes)] <- 1L
  attr(codes, "levels") <- c(if (has_data) "data", sprintf("%.0f", seq(first, max(ids, na.rm = TRUE))))
  class(codes) <- c("ordered", "factor")
  codes
}

from_column <- function(column) {
  values <- column$values
  switch(column$kind, date = as_dates(values), text = column$levels[values + 1], id = as_ids(values), values)
}

from_columns <- function(columns) {
  stats::setNames(lapply(columns, from_column), vapply(columns, function(column) column$name, ""))
}

as_result <- function(given) {
  result <- from_columns(given$table)
  if (!given$arrays) result <- if (length(result) > 0) list2DF(result) else given$text
  if (length(given$states) > 0) attr(result, "states") <- list2DF(from_columns(given$states))
  if (nzchar(given$svg)) attr(result, "figure") <- structure(list(svg = given$svg), class = "pomp_figure")
  # A double cannot hold every seed.
  if (nzchar(given$seed)) attr(result, "seed") <- if (nchar(given$seed) < 16) as.double(given$seed) else given$seed
  result
}

beside <- function(result, what, argument) {
  found <- attr(result, what, exact = TRUE)
  if (is.null(found)) hear("input", sprintf("this result has no %s; ask with %s = TRUE", what, argument))
  found
}

states <- function(result) beside(result, "states", "states")

figure <- function(result) {
  drawn <- beside(result, "figure", "plot")
  drawn$save <- function(path) {
    if (!grepl("[.]svg$", path, ignore.case = TRUE)) hear("input", "a figure is SVG, so name the file .svg")
    writeLines(drawn$svg, path, sep = "", useBytes = TRUE)
  }
  drawn
}

print_figure <- function(x, ...) {
  if (interactive()) {
    page <- tempfile(fileext = ".html")
    writeLines(c("<meta charset='utf-8'>", x$svg), page, useBytes = TRUE)
    getOption("viewer", utils::browseURL)(page)
  } else {
    cat("<pomp figure; $save(\"name.svg\") writes it>\n")
  }
  invisible(x)
}
