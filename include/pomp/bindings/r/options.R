# From R's values to what r.hpp reads.

# A number gets 15 digits if those give it back exactly, and otherwise 17.
as_text <- function(x) {
  if (inherits(x, "POSIXt")) return(zoned_text(x))
  if (inherits(x, "Date")) return(date_text(x))
  if (inherits(x, "difftime")) return(length_text(x))
  if (!is.numeric(x)) return(as_utf8(as.character(x)))
  x <- as.double(x)
  short <- sprintf("%.15g", x)
  ifelse(!is.finite(x) | suppressWarnings(as.double(short)) == x, short, sprintf("%.17g", x))
}

# The library knows days and weeks, but no hours.
length_text <- function(x) {
  unit <- if (units(x) == "weeks") "weeks" else "days"
  ifelse(is.na(x), "NA", paste(as_text(as.double(x, units = unit)), unit))
}

as_column <- function(x) {
  if (is.numeric(x) || is.logical(x)) return(as.double(x))
  text <- as_text(x)
  replace(text, is.na(text), "NA")
}

# The texts of one entry. A POSIXlt is a list, but stands for times.
as_entry <- function(x, name) {
  if (is.list(x) && !inherits(x, "POSIXlt")) return(as.character(unlist(lapply(x, as_entry, name))))
  if (!is.atomic(x) && !inherits(x, "POSIXlt")) {
    hear("input", sprintf("`%s` cannot take a %s", name, class(x)[1]))
  }
  text <- as_text(x)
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

is_plain_array <- function(value) {
  (is.numeric(value) || is.logical(value) || inherits(value, "Date")) && length(dim(value)) <= 2
}

# A frame's row names are labels, unless they only number the rows. read.csv respells the same labels as columns.
row_labels <- function(frame) {
  labels <- rownames(frame)
  are_columns <- setequal(labels, names(frame)) || setequal(make.names(labels), names(frame))
  if (is.character(attr(frame, "row.names")) || (are_columns && .row_names_info(frame) > 0)) labels
}

with_row_labels <- function(frame) {
  labels <- row_labels(frame)
  if (is.null(labels)) return(frame)
  if (setequal(make.names(labels), names(frame))) names(frame) <- labels[match(names(frame), make.names(labels))]
  list2DF(c(list(.label = labels), frame))
}

# A constant goes as a table, with any labels in the column .label, or else as the name of its file.
as_constant <- function(value, name) {
  if (is.character(value)) return(value)
  if (is.data.frame(value)) return(with_row_labels(value))
  if (!is_plain_array(value)) {
    hear("input", sprintf("the constant %s takes a vector or matrix of numbers or dates, a frame or a file", name))
  }
  is_matrix <- length(dim(value)) == 2
  labels <- if (is_matrix) rownames(value) else names(value)
  columns <- if (is_matrix) lapply(seq_len(ncol(value)), function(j) value[, j]) else list(c(value))
  names(columns) <- if (is_matrix && !is.null(colnames(value))) colnames(value) else paste0(".", seq_along(columns))
  list2DF(c(if (!is.null(labels)) list(.label = labels), lapply(columns, unname)))
}

# Each constant is an option of its own, so that a later call can change one and keep the others.
with_constants_apart <- function(given) {
  constants <- given[["constants"]]
  if (is.null(constants) || (is.character(constants) && is.null(names(constants)))) return(given)
  is_vector <- is.list(constants) || is.atomic(constants)
  if (!is_vector || is.null(names(constants)) || !all(nzchar(names(constants)))) {
    hear("input", "`constants` takes a list with a name for each, as in list(contacts = M)")
  }
  given$constants <- NULL
  if (is.data.frame(constants)) constants <- lapply(constants, stats::setNames, row_labels(constants))
  tables <- Map(as_constant, as.list(constants), names(constants))
  c(given, stats::setNames(tables, sprintf("constants:%s", names(constants))))
}

as_options <- function(given) {
  given <- Filter(Negate(is.null), given)
  if (is.null(names(given))) names(given) <- character(length(given))
  given <- with_constants_apart(given)
  Map(as_option, given, names(given))
}
