# Compiling a user's model. The work is done by a CMake script, which Python shares.

# Gives the path of the library, and the model's whole text, with its own headers put in.
run_compiler <- function(file, code, sizes = NULL) {
  output <- tempfile()
  on.exit(unlink(paste0(output, c("", ".code", ".log", ".source"))))
  if (is.null(file)) {
    if (!is.character(code)) hear("input", "`code` takes text")
    writeLines(as_utf8(code), paste0(output, ".code"), useBytes = TRUE)
    source <- paste0("-DCODE=", output, ".code")
  } else {
    source <- paste0("-DSOURCE=", path.expand(as_native(one_text(file, "file"))))
  }
  script <- file.path(native$kit, "compile-model.cmake")
  listed <- paste(names(sizes), format(unlist(sizes), scientific = FALSE, trim = TRUE), sep = "=", collapse = ",")
  arguments <- shQuote(c(source, paste0("-DOUTPUT=", output), if (length(sizes) > 0) paste0("-DSIZES=", listed),
                         "-P", script))
  if (!nzchar(Sys.which("cmake"))) hear("input", "compiling a model needs cmake; install it")
  log_file <- paste0(output, ".log")
  status <- system2("cmake", arguments, stdout = log_file, stderr = log_file)
  said <- paste(readLines(log_file), collapse = "\n")
  if (status != 0 || !file.exists(output)) hear("input", said)
  if (nzchar(said)) hear("warning", said)
  list(library = readLines(output),
       source = paste(readLines(paste0(output, ".source"), encoding = "UTF-8"), collapse = "\n"))
}

compile_model <- function(file = NULL, code = NULL, name = "", sizes = NULL, like = NULL) {
  if (is.null(file) == is.null(code)) hear("input", "give either a `file` or its `code`")
  if (!is.null(like) && !inherits(like, "pomp_model")) hear("input", "`like` takes a model")
  made <- run_compiler(file, code, sizes)
  new_model(list(library = made$library, name = one_text(name, "name"),
                 bound = if (is.null(like)) list() else handle_of(like)$bound,
                 source = made$source, machine = Sys.info()[["nodename"]]))
}

# The native half is a library of its own in the kit, and not one that R loads with the package.
call_native <- function(name, ...) .Call(native[[name]], ...)

can_load <- function(library) {
  call_native("loads", as_utf8(library))
}

# The library of a compiled model. One that was saved may need to be built again.
library_of <- function(handle) {
  rebuilt <- native$rebuilt[[handle$library]]
  if (!is.null(rebuilt) && can_load(rebuilt)) return(rebuilt)
  # Another machine's library may need another processor.
  is_ours <- is.null(handle$machine) || handle$machine == Sys.info()[["nodename"]]
  if (is_ours && can_load(handle$library)) return(handle$library)
  if (is.null(handle$source)) {
    hear("input", paste("this model was saved without its source, and its library is gone or is of another",
                        "installation. Compile it again, with its bound arguments: compile_model(file, like = model)"))
  }
  native$rebuilt[[handle$library]] <- run_compiler(NULL, handle$source)$library
  native$rebuilt[[handle$library]]
}
