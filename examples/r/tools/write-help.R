# Writes a help page for each method of a model, from the library's own list of options.
# Usage, with the package installed: Rscript tools/write-help.R FOLDER

folder <- commandArgs(TRUE)[1]
rows <- asNamespace("pompcpp")$native$methods
shared <- rows$argument[rows$method == "bind"]

as_rd <- function(text) gsub("`([^`]*)`", "\\\\code{\\1}", gsub("([%{}\\\\])", "\\\\\\1", text))

for (own in split(rows, rows$method)) {
  method <- own$method[1]
  is_bind <- method == "bind"
  listed <- own[is_bind | !own$argument %in% shared, ]
  others <- if (!is_bind) "It also takes those of the model and its data, which \\link{model-bind} lists."
  writeLines(con = file.path(folder, sprintf("model-%s.Rd", method)), c(
    "% Written by tools/write-help.R.",
    sprintf("\\name{model-%s}", method),
    sprintf("\\alias{model-%s}", method),
    sprintf("\\title{%s}", as_rd(own$about[1])),
    sprintf("\\description{Call it as \\code{model$%s(...)}, with these arguments by name.", method),
    paste0(others, "}"),
    "\\section{Named arguments}{\\describe{",
    sprintf("\\item{\\code{%s}}{%s}", listed$argument, as_rd(listed$help)),
    "}}",
    "\\seealso{\\link{pompcpp} for models, and \\link{results} for what a result can be asked.}"
  ))
}
