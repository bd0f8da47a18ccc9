# From R's values to what r.hpp reads.

# A number gets 15 digits if those give it back exactly, and otherwise 17.
as_text <- function(x) {
  if (inherits(x, "POSIXt")) return(zoned_text(x))
  if (inherits(x, "Date")) return(date_text(x))
  if (!is.numeric(x)) return(as_utf8(as.character(x)))
  x <- as.double(x)
  short <- sprintf("%.15g", x)
  ifelse(!is.finite(x) | suppressWarnings(as.double(short)) == x, short, sprintf("%.17g", x))
}

as_column <- function(x) {
  if (is.numeric(x) || is.logical(x)) return(as.double(x))
  text <- if (inherits(x, "difftime")) format(x) else as_text(x)
  replace(text, is.na(text), "NA")
}

# The texts of one entry. A POSIXlt is a list, but stands for times.
as_entry <- function(x, name) {
  if (is.list(x) && !inherits(x, "POSIXlt")) return(as.character(unlist(lapply(x, as_entry, name))))
  if (!is.atomic(x) && !inherits(x, "POSIXlt")) {
    hear("input", sprintf("`%s` cannot take a %s", name, class(x)[1]))
  }
  text <- if (inherits(x, "difftime")) format(x) else as_text(x)
  home <- !is.na(text) & startsWith(text, "~/")
  replace(text, home, paste0(as_utf8(path.expand("~")), substring(text[home], 2)))
}

# What a column's labels are to be when they come back: a type of number, "UTF-8" if they are marked so, or "".
label_type <- function(x) {
  if (is.numeric(x)) return(typeof(x))
  if (is.factor(x)) x <- levels(x)
  if (is.character(x) && any(Encoding(x) != "unknown")) "UTF-8" else ""
}

# TRUE or FALSE, the columns of a table, or else a list of entries, whose names are their labels.
as_option <- function(value, name) {
  if (isTRUE(value) || isFALSE(value)) return(isTRUE(value))
  if (is.matrix(value)) {
    if (is.null(colnames(value))) {
      hear("input", sprintf("`%s` is a matrix, so it needs a name for each column", name))
    }
    value <- as.data.frame(value)
  }
  if (is.list(value) && !inherits(value, "POSIXlt")) {
    parts <- if (is.data.frame(value)) {
      structure(lapply(value, as_column), class = "columns")
    } else {
      lapply(value, as_entry, name)
    }
    return(structure(with_utf8_names(parts), label_types = vapply(value, label_type, "", USE.NAMES = FALSE)))
  }
  texts <- as_entry(value, name)
  # A lone time keeps its zone.
  with_utf8_names(stats::setNames(if (length(texts) == 1) list(texts) else as.list(texts), names(value)))
}

as_options <- function(given) {
  given <- Filter(Negate(is.null), given)
  if (is.null(names(given))) names(given) <- character(length(given))
  Map(as_option, given, names(given))
}
