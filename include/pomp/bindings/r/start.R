# What is done once, as the package loads.

load_front <- function(kit) {
  native$kit <- kit
  front <- dyn.load(file.path(kit, paste0("pomp_front", .Platform$dynlib.ext)))
  native$call <- getNativeSymbolInfo("pomp_call", front)
  native$text <- getNativeSymbolInfo("pomp_text", front)
  native$params <- getNativeSymbolInfo("pomp_params", front)
  native$loads <- getNativeSymbolInfo("pomp_loads", front)
  rows <- do.call(rbind, .Call(getNativeSymbolInfo("pomp_methods", front)))
  columns <- c("method", "about", "argument", "kind", "help")
  native$methods <- stats::setNames(as.data.frame(rows), columns)
}

# Unlike a list's own `$`, this never matches a name in part.
method_named <- function(x, name) {
  # A model that an earlier version saved lacks the newer methods.
  if (!name %in% names(x) && name %in% native$methods$method) x <- new_model(handle_of(x))
  if (!name %in% names(x)) {
    hear("input", sprintf("a model has no method '%s'; it has %s", name, toString(names(x))))
  }
  x[[name]]
}

# Calls `action` once another package is loaded, whether that is before this one or after it.
when_loaded <- function(package, action) {
  if (isNamespaceLoaded(package)) action() else setHook(packageEvent(package, "onLoad"), function(...) action())
}

teach <- function(package, generic, class, method) {
  when_loaded(package, function() registerS3method(generic, class, method, asNamespace(package)))
}

# The S4 generics of R's pomp mask functions of the same names, if it is attached later. They learn our classes.
teach_pomp <- function() {
  where <- new.env()
  methods::setPackageName("pompcpp", where)
  methods::setOldClass(c("pomp_result", "data.frame"), where = where)
  methods::setOldClass("pomp_model", where = where)
  ours <- list(
    list("traces", "pomp_result", function(object, ...) traces(object)),
    list("states", "pomp_result", function(object, ...) states(object)),
    list("coef", "pomp_result", result_coef),
    list("coef", "pomp_model", model_params),
    list("logLik", "pomp_result", result_loglik),
    list("simulate", "pomp_model", simulate_model)
  )
  for (each in ours) {
    generic <- get0(each[[1]], asNamespace("pomp"))
    if (methods::is(generic, "genericFunction")) methods::setMethod(generic, each[[2]], each[[3]], where = where)
  }
}

teach_results <- function() {
  registerS3method("[", "pomp_result", subset_result)
  registerS3method("summary", "pomp_result", result_summary)
  registerS3method("plot", "pomp_result", plot_result)
  registerS3method("print", "pomp_summary", print_summary)
  registerS3method("all.equal", "pomp_result", function(target, current, ...) {
    all.equal(as_plain_frame(target), if (is.data.frame(current)) as_plain_frame(current) else current, ...)
  })
  teach("stats", "coef", "pomp_result", result_coef)
  teach("stats", "logLik", "pomp_result", result_loglik)
  teach("stats", "confint", "pomp_result", result_confint)
  teach("stats", "coef", "pomp_model", model_params)
  teach("stats", "simulate", "pomp_model", simulate_model)
  for (generic in c("as_draws", "as_draws_df")) teach("posterior", generic, "pomp_result", result_draws)
  teach("coda", "as.mcmc.list", "pomp_result", result_chains)
  when_loaded("pomp", teach_pomp)
}

# `kit` is the folder that pomp_add_bindings installed.
start <- function(kit) {
  load_front(kit)
  registerS3method("print", "pomp_model", function(x, ...) cat(attr(x, "text")))
  registerS3method("$", "pomp_model", method_named)
  registerS3method("print", "pomp_figure", print_figure)
  teach_results()
  # These are for Jupyter and R Markdown.
  teach("repr", "repr_html", "pomp_figure", function(obj, ...) obj$svg)
  teach("repr", "repr_text", "pomp_figure", function(obj, ...) "<pomp figure>")
  teach("knitr", "knit_print", "pomp_figure", function(x, ...) {
    knitr::asis_output(sprintf("\n```{=html}\n%s\n```\n", x$svg))
  })
}
