# Text between R and the library, which takes and gives UTF-8.

# Here R knows only ASCII, and would write other characters as <c3><ab> or <U+00EB>.
in_c_locale <- function() Sys.getlocale("LC_CTYPE") %in% c("C", "POSIX")

as_utf8 <- function(text) {
  if (in_c_locale() && length(text) > 0) {
    Encoding(text)[Encoding(text) == "unknown" & validUTF8(text)] <- "UTF-8"
  }
  enc2utf8(text)
}

# In the C locale, plain bytes are what a script and read.csv give, and what write.csv keeps.
as_native <- function(text) {
  if (in_c_locale() && length(text) > 0) {
    text <- as_utf8(text)
    Encoding(text) <- "unknown"
  }
  text
}

with_utf8_names <- function(x) {
  if (!is.null(names(x))) names(x) <- as_utf8(names(x))
  x
}
