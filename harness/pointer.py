"""Pointing and dragging in a plot."""


def position(page, plot, row):
    """Where a row's mark is in the window."""
    page.locator(f"#plot-{plot}").scroll_into_view_if_needed()
    return page.locator(f"#plot-{plot}").evaluate(
        """(plot, row) => {
            const crowd = plot.crowds.find(({rows}) => rows.includes(row));
            const i = crowd.rows.indexOf(row);
            const {xaxis, yaxis} = plot._fullLayout;
            const {x, y} = plot.querySelector(".nsewdrag").getBoundingClientRect();
            return [x + xaxis.l2p(crowd.x[i]), y + yaxis.l2p(crowd.y[i])];
        }""",
        row,
    )


def drag(page, plot, *corners):
    """Corners are shares of the plot's area, from its bottom left."""
    page.locator(f"#plot-{plot}").scroll_into_view_if_needed()
    box = page.locator(f"#plot-{plot} .nsewdrag").first.bounding_box()
    points = [(box["x"] + x * box["width"], box["y"] + (1 - y) * box["height"]) for x, y in corners]
    page.mouse.move(*points[0])
    page.mouse.down()
    for point in points[1:]:
        page.mouse.move(*point, steps=3)
    page.mouse.up()
