# A model as a list of methods, which are made from the library's own list of commands.

# What start() found: the package's folder, its native functions and the table of methods.
native <- new.env()
# For the library of a saved model, the one that has been built in its place.
native$rebuilt <- list()

# Turns a message of the library into a condition. See Host in call.hpp for the kinds.
hear <- function(kind, text) {
  text <- as_native(text)
  switch(kind,
    note = message(text),
    warning = warning(warningCondition(text, class = "pomp_warning")),
    stop(errorCondition(text, class = c(sprintf("pomp_%s_error", kind), "pomp_error")))
  )
}

# A handle does not hold the path of the package's own library, so that a saved one can move.
located <- function(handle) {
  own <- file.path(native$kit, paste0("pomp_models", .Platform$dynlib.ext))
  handle$library <- as_utf8(if (nzchar(handle$library)) library_of(handle) else own)
  handle
}

# Every model has `bind`, also one that an earlier version saved.
handle_of <- function(model) get("handle", environment(environment(unclass(model)$bind)$action))

# The last value of each option among those of several calls.
holding_options <- function(layers) {
  options <- do.call(c, layers)
  names(options) <- chartr(".", "_", as_utf8(as.character(names(options))))
  options[!duplicated(names(options), fromLast = TRUE)]
}

# Saved models call this, as_options and new_model by name, so their arguments must stay.
run_method <- function(handle, method, given) {
  bar <- NULL
  on.exit(if (!is.null(bar)) close(bar))
  shows <- if (is.null(given[["progress"]])) interactive() else isTRUE(given[["progress"]])
  # The library polls ten times a second, so the bar shows after half a second.
  polls_before_bar <- 5
  polls <- 0
  # A method whose length is not known says what it is doing instead. Spaces cover what is left of a longer line.
  width <- 0
  on.exit(if (width > 0) cat("\r", strrep(" ", width), "\r", sep = "", file = stderr()), add = TRUE)
  poll <- function(fraction, status) {
    polls <<- polls + 1
    if (!shows || polls < polls_before_bar) return()
    if (nzchar(status)) {
      line <- sprintf("%3.0f%%  %s", 100 * fraction, status)
      width <<- max(width, nchar(line))
      cat("\r", format(line, width = width), "\r", sep = "", file = stderr())
    } else if (is.null(bar)) {
      bar <<- utils::txtProgressBar(style = 3, width = 40, file = stderr())
    }
    if (!is.null(bar)) utils::setTxtProgressBar(bar, fraction)
  }
  # It is drawn from R's own generator, so that set.seed governs a call without a seed.
  spare_seed <- function() as.double(sample.int(1e12, 1))
  earlier <- given[["resume"]]
  if (!is.null(earlier)) given <- with_memo(given, method)
  options <- as_options(given)
  holding <- holding_options(c(handle$bound, list(options)))
  clock <- clock_of(holding)
  handle$bound <- lapply(handle$bound, on_clock, clock)
  found <- call_native("call", located(handle), method, on_clock(options, clock), spare_seed, poll, hear)
  result <- as_result(found, holding, clock, method)
  if (is.null(earlier) || method != "mif2") result else after_traces_of(earlier, after_counts_of(earlier, result))
}

# The library takes the memo of a result, and for a search its rows as the starts.
with_memo <- function(given, method) {
  earlier <- given$resume
  memo <- detail(earlier, "memo")
  if (is.null(memo)) hear("input", sprintf("`resume` takes a result of %s", method))
  if (method == "mif2" && !is.null(given[["params"]])) hear("input", "`resume` excludes `params`")
  if (method != "mif2") require_whole(earlier, "to go on")
  if (method == "mif2") given$params <- as_plain_frame(earlier)
  given$resume <- memo
  given
}

# A parameter that the earlier search estimated is still an estimate.
# If this one left it alone, their count is not known.
after_counts_of <- function(earlier, result) {
  then <- detail(earlier, "parameters")$estimated
  now <- detail(result, "parameters")$estimated
  attr(result, "pomp")$details$parameters$estimated <- pmax(then, now)
  if (any(then > now) || is.na(detail(earlier, "counts")$df)) attr(result, "pomp")$details$counts$df <- NA_real_
  result
}

# Traces are joined if all the starts went on, in their order.
after_traces_of <- function(earlier, result) {
  old <- detail(earlier, "traces")
  if (!is_unchanged(earlier)) return(result)
  new <- detail(result, "traces")
  if (!identical(names(old), names(new))) return(result)
  both <- rbind(old, new[new$.iteration > max(old$.iteration), ])
  attr(result, "pomp")$details$traces <- as.list(both[order(both$.start, both$.iteration), ])
  result
}

# The arguments come after the dots, so that they complete in an editor but never match in part.
make_method <- function(arguments, action) {
  method <- function(...) action(c(list(...), mget(arguments, environment())))
  defaults <- stats::setNames(vector("list", length(arguments)), arguments)
  formals(method) <- c(formals(method), defaults)
  method
}

show_help <- function(method = NULL) {
  rows <- native$methods
  if (is.null(method)) {
    rows <- rows[!duplicated(rows$method), ]
    listed <- formatDL(rows$method, rows$about, indent = 12)
    writeLines(c(listed, "", "$help(\"mif2\") lists its arguments."))
  } else {
    rows <- rows[rows$method == match.arg(method, unique(rows$method)), ]
    listed <- formatDL(rows$argument, rows$help, indent = 17, width = getOption("width"))
    writeLines(c(rows$about[1], "", listed))
  }
}

# Asking for its text also loads the model, and checks what has been bound to it.
new_model <- function(handle) {
  text <- as_native(call_native("text", located(handle), hear))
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
  if (!is.character(value) || length(value) != 1 || is.na(value)) {
    hear("input", sprintf("`%s` takes one string", name))
  }
  value
}

load_model <- function(name = "") {
  new_model(list(library = "", name = one_text(name, "name"), bound = list()))
}

example_file <- function(name) {
  known <- list.files(file.path(native$kit, "examples"), recursive = TRUE)
  if (!one_text(name, "name") %in% known) {
    hear("input", paste("the example files are", toString(known)))
  }
  file.path(native$kit, "examples", name)
}
