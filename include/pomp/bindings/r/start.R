# Called once, as the package loads. `kit` is the folder that pomp_add_bindings installed.

start <- function(kit) {
  native$kit <- kit
  front <- dyn.load(file.path(kit, "pomp_front.so"))
  for (name in c("call", "text")) native[[name]] <- getNativeSymbolInfo(paste0("pomp_", name), front)
  rows <- do.call(rbind, .Call(getNativeSymbolInfo("pomp_methods", front)))
  native$methods <- stats::setNames(as.data.frame(rows), c("method", "about", "argument", "kind", "help"))

  registerS3method("print", "pomp_model", function(x, ...) cat(attr(x, "text")))
  registerS3method("$", "pomp_model", function(x, name) {
    if (!name %in% names(x)) hear("input", sprintf("a model has no method '%s'; it has %s", name, toString(names(x))))
    x[[name]]
  })
  registerS3method("print", "pomp_figure", print_figure)
  # Jupyter and R Markdown, whether they load before this package or after it.
  teach <- function(package, generic, method) {
    register <- function(...) registerS3method(generic, "pomp_figure", method, asNamespace(package))
    if (isNamespaceLoaded(package)) register() else setHook(packageEvent(package, "onLoad"), register)
  }
  teach("repr", "repr_html", function(obj, ...) obj$svg)
  teach("repr", "repr_text", function(obj, ...) "<pomp figure>")
  teach("knitr", "knit_print", function(x, ...) knitr::asis_output(sprintf("\n```{=html}\n%s\n```\n", x$svg)))
}
