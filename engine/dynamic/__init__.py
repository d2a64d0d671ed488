"""Non-linear time histories of a wall, an excavation or a slope, by explicit finite elements in plane strain.

`works` describes the problem, `grid` meshes it, `model` assembles it, `construction` builds it in stages, and
`shaking` runs a record through the kernel in `stepping`. x runs into the retained ground and y upward, so
outward is to the left. Units are m, s, t, kN and kPa.
"""
