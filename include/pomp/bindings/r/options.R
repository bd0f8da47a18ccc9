# From R's values to what r.hpp reads.

as_text <- function(x) {
  if (inherits(x, "POSIXt")) return(format(x, "%Y-%m-%dT%H:%M:%S"))
  if (!is.numeric(x)) return(enc2utf8(as.character(x)))
  x <- as.double(x)
  short <- sprintf("%.15g", x)
  ifelse(!is.finite(x) | suppressWarnings(as.double(short)) == x, short, sprintf("%.17g", x))
}

as_column <- function(x) {
  if (is.numeric(x) || is.logical(x)) return(as.double(x))
  text <- if (inherits(x, "difftime")) format(x) else as_text(x)
  replace(text, is.na(text), "NA")
}

as_entry <- function(x, name) {
  if (is.list(x) && !inherits(x, "POSIXlt")) return(as.character(unlist(lapply(x, as_entry, name))))
  if (!is.atomic(x) && !inherits(x, "POSIXlt")) hear("input", sprintf("`%s` cannot take a %s", name, class(x)[1]))
  text <- if (inherits(x, "difftime")) format(x) else as_text(x)
  home <- !is.na(text) & startsWith(text, "~/")
  replace(text, home, path.expand(text[home]))
}

as_option <- function(value, name) {
  if (isTRUE(value) || isFALSE(value)) return(isTRUE(value))
  if (is.matrix(value)) {
    if (is.null(colnames(value))) hear("input", sprintf("`%s` is a matrix, so it needs a name for each column", name))
    value <- as.data.frame(value)
  }
  if (is.data.frame(value)) return(structure(lapply(value, as_column), class = "columns"))
  if (is.list(value) && !inherits(value, "POSIXlt")) return(lapply(value, as_entry, name))
  stats::setNames(as.list(as_entry(value, name)), names(value))
}

as_options <- function(given) {
  given <- Filter(Negate(is.null), given)
  if (is.null(names(given))) names(given) <- character(length(given))
  Map(as_option, given, names(given))
}
