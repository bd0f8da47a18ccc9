# Times on their way to the library, which knows only UTC and dates.

# What the clock of a zone shows. R's own formats drop parts of a second, and the zeros before a year.
clock_text <- function(seconds, zone) {
  microseconds <- round(seconds * 1e6)
  shown <- as.POSIXlt(.POSIXct(microseconds %/% 1e6, zone))
  text <- sprintf("%04d-%02d-%02dT%02d:%02d:%02.0f.%06.0f", shown$year + 1900L, shown$mon + 1L, shown$mday,
                  shown$hour, shown$min, shown$sec, microseconds %% 1e6)
  replace(sub("(T00:00:00)?[.]000000$", "", text), !is.finite(seconds), "NA")
}

# A long table repeats each date many times.
date_text <- function(dates) {
  days <- floor(as.double(dates))
  distinct <- unique(days)
  clock_text(distinct * 86400, "UTC")[match(days, distinct)]
}

# The texts of times in UTC, with what their own clock shows. A call chooses between the two.
zoned_text <- function(times) {
  times <- as.POSIXct(times)
  zone <- c(attr(times, "tzone"), "")[1]
  structure(clock_text(as.double(times), "UTC"), local = clock_text(as.double(times), zone), zone = zone)
}

is_zoned <- function(cells) !is.null(attr(cells, "zone"))
are_dates <- function(cells) !any(grepl("T", attr(cells, "local"), fixed = TRUE))

# The value of an option that takes one, in lower case.
text_of <- function(options, name) tolower(paste(unlist(options[[name]]), collapse = ","))

counts_by_days <- function(options) {
  if (is.null(options[["every"]])) return(!is.null(options[["line_list"]]))
  grepl("day|week|month|year", text_of(options, "every"))
}

# How the zoned times of one call are read, given all the options that hold in it. They are instants, as in
# a file with offsets. But where the data are dates in their own zone, or are added up by days, the days are
# those of that zone. It is NULL if the data's times have no zone.
clock_of <- function(options) {
  data <- options[["data"]]
  if (!is.list(data) || is.null(names(data))) return(NULL)
  names(data) <- tolower(names(data))
  stated <- intersect(c(text_of(options, "time"), text_of(options, "line_list"), "date", "time"), names(data))
  zoned <- Filter(is_zoned, if (length(stated) > 0) data[stated[1]] else data)
  if (length(zoned) == 0) return(NULL)
  list(column = names(zoned)[1], zone = attr(zoned[[1]], "zone"),
       is_local = are_dates(zoned[[1]]) || counts_by_days(options))
}

on_clock <- function(options, clock) {
  read <- function(cells) {
    is_local <- is_zoned(cells) && (if (is.null(clock)) are_dates(cells) else clock$is_local)
    if (is_local) attr(cells, "local") else cells
  }
  lapply(options, function(option) {
    if (is.list(option)) option[] <- lapply(option, read)
    option
  })
}
