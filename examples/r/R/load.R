# The functions come with the library, so that they always match it. `configure` has put them in the kit.
.onLoad <- function(libname, pkgname) {
  kit <- system.file("kit", package = pkgname, lib.loc = libname, mustWork = TRUE)
  package <- topenv()
  for (file in list.files(file.path(kit, "r"), full.names = TRUE)) sys.source(file, package)
  package$start(kit)
}
