# Draws a result on R's own device, from the tables of drawing_tables.hpp.

# Applies the scale of a panel's y axis. What it cannot show is missing.
on_scale <- function(y, scale) {
  switch(scale, log = log10(ifelse(y > 0, y, NA)), sqrt = sqrt(pmax(y, 0)), y)
}

finite_range <- function(values) if (any(is.finite(values))) range(values, finite = TRUE) else c(0, 1)

draw_band <- function(points, colour) {
  points$low[is.na(points$low)] <- graphics::par("usr")[3]
  stretch <- cumsum(is.na(points$high))
  for (part in split(points[!is.na(points$high), ], stretch[!is.na(points$high)])) {
    graphics::polygon(c(part$x, rev(part$x)), c(part$low, rev(part$high)), col = colour, border = NA)
  }
}

draw_layer <- function(layer, points) {
  colour <- grDevices::adjustcolor(layer$color, layer$opacity)
  dashes <- if (layer$dashed == 1) "dashed" else "solid"
  switch(layer$kind,
    line = graphics::lines(points$x, points$y, col = colour, lwd = layer$width, lty = dashes),
    band = draw_band(points, colour),
    horizontal = graphics::abline(h = points$y, col = colour, lwd = layer$width, lty = dashes),
    vertical = graphics::abline(v = points$x, col = colour, lwd = layer$width, lty = dashes),
    points = {
      graphics::segments(points$x, points$low, y1 = points$high, col = colour)
      graphics::points(points$x, points$y, col = colour, pch = 16, cex = layer$width / 1.8)
    }
  )
}

draw_panel <- function(panel, layers, points) {
  heights <- c("y", "low", "high")
  points[heights] <- lapply(points[heights], on_scale, panel$scale)
  span <- finite_range(points$x)
  plot(if (panel$dated == 1) .Date(span) else span, finite_range(unlist(points[heights])), type = "n", bty = "l",
       main = panel$title, xlab = panel$x_label, ylab = panel$y_label, yaxt = "n", font.main = 1, cex.main = 1)
  ends <- graphics::par("usr")[3:4]
  ticks <- switch(panel$scale, log = grDevices::axisTicks(ends, TRUE), sqrt = pretty(pmax(ends, 0)^2), pretty(ends))
  graphics::axis(2, on_scale(ticks, panel$scale), format(ticks, trim = TRUE))
  of_layer <- split(points, factor(points$layer, layers$layer))
  for (i in seq_len(nrow(layers))) draw_layer(layers[i, ], of_layer[[i]])
}

# One legend for all panels, across the foot of the page.
draw_legend <- function(named) {
  graphics::par(fig = c(0, 1, 0, 1), oma = c(0, 0, 0, 0), mar = c(0, 0, 0, 0), new = TRUE)
  graphics::plot.new()
  colours <- mapply(grDevices::adjustcolor, named$color, pmax(named$opacity, 0.25))
  graphics::legend("bottom", named$label, col = colours, lwd = ifelse(named$kind == "band", 8, 2), bty = "n",
                   ncol = min(nrow(named), 5), cex = 0.85)
}

plot_result <- function(x, y = NULL, main = NULL, ...) {
  if (!is.null(y)) return(plot(as_plain_frame(x), y, main = main, ...))
  is_subset <- is.null(detail(x, "panels")) && nrow(x) != attr(x, "pomp")$rows
  if (is_subset) plot(as_plain_frame(x), main = main, ...) else draw_result(x, main)
}

draw_result <- function(x, main) {
  panels <- required_detail(x, "panels", "ask for its picture with plot = TRUE")
  layers <- detail(x, "layers")
  layers$layer <- seq_len(nrow(layers))
  points <- detail(x, "points")
  named <- layers[nzchar(layers$label) & !duplicated(layers$label), ]
  columns <- min(panels$columns[1], nrow(panels))
  # A page holds this many rows of panels, and any more go on to the next.
  rows <- min(ceiling(nrow(panels) / columns), 5)
  old <- graphics::par(no.readonly = TRUE)
  on.exit(graphics::par(old))
  for (page in split(seq_len(nrow(panels)), (seq_len(nrow(panels)) - 1) %/% (rows * columns))) {
    graphics::par(mfrow = c(rows, columns), mar = c(3, 3, 1.5, 1), mgp = c(1.8, 0.6, 0),
                  oma = c(1.5 * ceiling(nrow(named) / 5), 0, 2, 0))
    for (i in page) {
      own <- layers[layers$panel == i, ]
      draw_panel(panels[i, ], own, points[points$layer %in% own$layer, ])
    }
    graphics::title(if (is.null(main)) panels$figure[1] else main, outer = TRUE)
    if (nrow(named) > 0) draw_legend(named)
  }
  invisible(x)
}
