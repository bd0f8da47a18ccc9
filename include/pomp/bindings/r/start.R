# What is done once, as the package loads.

load_front <- function(kit) {
  native$kit <- kit
  front <- dyn.load(file.path(kit, "pomp_front.so"))
  native$call <- getNativeSymbolInfo("pomp_call", front)
  native$text <- getNativeSymbolInfo("pomp_text", front)
  rows <- do.call(rbind, .Call(getNativeSymbolInfo("pomp_methods", front)))
  columns <- c("method", "about", "argument", "kind", "help")
  native$methods <- stats::setNames(as.data.frame(rows), columns)
}

# Unlike a list's own `$`, this never matches a name in part.
method_named <- function(x, name) {
  if (!name %in% names(x)) {
    hear("input", sprintf("a model has no method '%s'; it has %s", name, toString(names(x))))
  }
  x[[name]]
}

# Teaches another package to show a figure, whether it loads before this one or after it.
teach_figures <- function(package, generic, method) {
  register <- function(...) registerS3method(generic, "pomp_figure", method, asNamespace(package))
  if (isNamespaceLoaded(package)) register() else setHook(packageEvent(package, "onLoad"), register)
}

# `kit` is the folder that pomp_add_bindings installed.
start <- function(kit) {
  load_front(kit)
  registerS3method("print", "pomp_model", function(x, ...) cat(attr(x, "text")))
  registerS3method("$", "pomp_model", method_named)
  registerS3method("print", "pomp_figure", print_figure)
  # These are for Jupyter and R Markdown.
  teach_figures("repr", "repr_html", function(obj, ...) obj$svg)
  teach_figures("repr", "repr_text", function(obj, ...) "<pomp figure>")
  teach_figures("knitr", "knit_print", function(x, ...) {
    knitr::asis_output(sprintf("\n```{=html}\n%s\n```\n", x$svg))
  })
}
