# Compiling a user's model. The work is done by a CMake script, which Python shares.

compile_model <- function(file = NULL, code = NULL, name = "") {
  if (is.null(file) == is.null(code)) hear("input", "give either a `file` or its `code`")
  output <- tempfile()
  on.exit(unlink(paste0(output, c("", ".code", ".log"))))
  if (is.null(file)) {
    if (!is.character(code)) hear("input", "`code` takes text")
    writeLines(as_utf8(code), paste0(output, ".code"), useBytes = TRUE)
    source <- paste0("-DCODE=", output, ".code")
  } else {
    source <- paste0("-DSOURCE=", path.expand(as_native(one_text(file, "file"))))
  }
  script <- file.path(native$kit, "compile-model.cmake")
  arguments <- shQuote(c(source, paste0("-DOUTPUT=", output), "-P", script))
  if (!nzchar(Sys.which("cmake"))) hear("input", "compiling a model needs cmake; install it")
  log_file <- paste0(output, ".log")
  status <- system2("cmake", arguments, stdout = log_file, stderr = log_file)
  said <- paste(readLines(log_file), collapse = "\n")
  if (status != 0 || !file.exists(output)) hear("input", said)
  if (nzchar(said)) hear("warning", said)
  new_model(list(library = readLines(output), name = one_text(name, "name"), bound = list()))
}
