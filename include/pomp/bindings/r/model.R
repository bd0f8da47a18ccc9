# A model as a list of methods, which are made from the library's own list of commands.

native <- new.env()

hear <- function(kind, text) {
  switch(kind,
    note = message(text),
    warning = warning(warningCondition(text, class = "pomp_warning")),
    stop(errorCondition(text, class = c(sprintf("pomp_%s_error", kind), "pomp_error")))
  )
}

located <- function(handle) {
  if (!nzchar(handle$library)) handle$library <- file.path(native$kit, "pomp_models.so")
  handle
}

run_method <- function(handle, method, given) {
  bar <- NULL
  on.exit(if (!is.null(bar)) close(bar))
  shows <- if (is.null(given[["progress"]])) interactive() else isTRUE(given[["progress"]])
  polls <- 0
  poll <- function(fraction) {
    polls <<- polls + 1
    if (shows && polls == 5) bar <<- utils::txtProgressBar(style = 3, width = 40, file = stderr())
    if (!is.null(bar)) utils::setTxtProgressBar(bar, fraction)
  }
  spare_seed <- function() as.double(sample.int(1e12, 1))
  as_result(.Call(native$call, located(handle), method, as_options(given), spare_seed, poll, hear))
}

# The arguments come after the dots, so that they complete in an editor but never match in part.
make_method <- function(arguments, action) {
  method <- function(...) action(c(list(...), mget(arguments, environment())))
  formals(method) <- c(formals(method), stats::setNames(vector("list", length(arguments)), arguments))
  method
}

show_help <- function(method = NULL) {
  rows <- native$methods
  if (is.null(method)) {
    rows <- rows[!duplicated(rows$method), ]
    return(writeLines(c(formatDL(rows$method, rows$about, indent = 12), "", "$help(\"mif2\") lists its arguments.")))
  }
  rows <- rows[rows$method == match.arg(method, unique(rows$method)), ]
  writeLines(c(rows$about[1], "", formatDL(rows$argument, rows$help, indent = 17, width = getOption("width"))))
}

new_model <- function(handle) {
  text <- .Call(native$text, located(handle), hear)
  methods <- lapply(split(native$methods, native$methods$method), function(rows) {
    make_method(rows$argument, function(given) {
      if (rows$method[1] != "bind") return(run_method(handle, rows$method[1], given))
      handle$bound <- c(handle$bound, list(as_options(given)))
      new_model(handle)
    })
  })
  structure(c(methods, help = show_help), text = text, class = "pomp_model")
}

one_text <- function(value, name) {
  if (!is.character(value) || length(value) != 1 || is.na(value)) hear("input", sprintf("`%s` takes one string", name))
  value
}

load_model <- function(name = "") new_model(list(library = "", name = one_text(name, "name"), bound = list()))

example_file <- function(name) {
  known <- list.files(file.path(native$kit, "examples"), recursive = TRUE)
  if (!one_text(name, "name") %in% known) hear("input", paste("the example files are", toString(known)))
  file.path(native$kit, "examples", name)
}
