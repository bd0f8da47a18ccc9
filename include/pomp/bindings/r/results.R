# From what r.hpp gives to R's values.

# Dates, or times of day if any is not midnight.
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
  numbers <- sprintf("%.0f", seq(first, max(ids, na.rm = TRUE)))
  attr(codes, "levels") <- c(if (has_data) "data", numbers)
  class(codes) <- c("ordered", "factor")
  codes
}

from_column <- function(column) {
  values <- column$values
  switch(column$kind,
    date = as_dates(values),
    text = as_native(column$levels)[values + 1],
    id = as_ids(values),
    values
  )
}

# Gives times their zone back, and labels their type. `options` are all that held in the call.
like_the_data <- function(column, options, clock) {
  name <- tolower(column$name)
  if (column$kind == "date" && identical(name, clock$column) && !clock$is_local) {
    return(.POSIXct(round(column$values * 86400), clock$zone))
  }
  if (column$kind == "text" && name == text_of(options, "by")) {
    data <- options[["data"]]
    type <- c(attr(data, "label_types")[tolower(names(data)) == name], "")[1]
    if (type == "UTF-8") return(column$levels[column$values + 1])
    if (nzchar(type)) return(as.vector(utils::type.convert(column$levels, as.is = TRUE), type)[column$values + 1])
  }
  from_column(column)
}

as_result <- function(given, options, clock, method) {
  from_columns <- function(columns) {
    names <- vapply(columns, function(column) column$name, "")
    stats::setNames(lapply(columns, like_the_data, options, clock), as_native(names))
  }
  result <- from_columns(given$table)
  if (!given$arrays) result <- if (length(result) > 0) list2DF(result) else as_native(given$text)
  details <- lapply(given$details, from_columns)
  if (!is.null(details$states)) attr(result, "states") <- list2DF(details$states)
  details$states <- NULL
  if (is.data.frame(result) && (length(details) > 0 || method %in% c("simulate", "forecast"))) {
    by <- text_of(options, "by")
    marks <- if (any(c("parameters", "posterior") %in% names(details))) marks_of(result, by)
    attr(result, "pomp") <- list(details = details, by = by, rows = nrow(result), marks = marks)
    class(result) <- c("pomp_result", "data.frame")
  }
  if (nzchar(given$svg)) {
    attr(result, "figure") <- structure(list(svg = given$svg), class = "pomp_figure")
  }
  if (nzchar(given$seed)) {
    # A double holds any 15 digits, but not every seed.
    attr(result, "seed") <- if (nchar(given$seed) < 16) as.double(given$seed) else given$seed
  }
  result
}

# What came with a result because `argument` was TRUE.
beside <- function(result, what, argument) {
  found <- attr(result, what, exact = TRUE)
  if (is.null(found)) {
    hear("input", sprintf("this result has no %s; ask with %s = TRUE", what, argument))
  }
  found
}

figure <- function(result) {
  drawn <- beside(result, "figure", "plot")
  drawn$save <- function(path) {
    if (!grepl("[.]svg$", path, ignore.case = TRUE)) {
      hear("input", "a figure is SVG, so name the file .svg")
    }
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
