"""The course as a static web site, in which the explorers and the exercises work with no kernel.

`building` has the whole journey. `lesson` chooses the notebooks, and `runs` runs them. `pages` and
`front` write Sphinx's sources, which `extension` helps it to read. `exercises` turns a stub into a
box, whose code `in_page` checks in the browser, under the Python that `runtime` fetches.
"""
