"""Copies a Gmsh 2.2 text mesh from standard input to standard output, with its elements in random order, its cells
turned and mirrored at random, and random node numbers that leave gaps."""
import random
import sys

SQUARE = [(0, 0), (1, 0), (1, 1), (0, 1)]
CORNERS = {"3": SQUARE, "5": [(x, y, z) for z in (0, 1) for x, y in SQUARE]}

rng = random.Random(1)
lines = sys.stdin.read().splitlines()


def section(name):
    return slice(lines.index("$" + name) + 2, lines.index("$End" + name))


def turned(nodes, corners):
    axes = rng.sample(range(len(corners[0])), len(corners[0]))
    flips = [rng.randrange(2) for _ in axes]
    return [nodes[corners.index(tuple(corner[a] ^ flips[a] for a in axes))] for corner in corners]


nodes = [line.split() for line in lines[section("Nodes")]]
numbers = dict(zip((node[0] for node in nodes), map(str, rng.sample(range(1, 10**8), len(nodes)))))
elements = []
for words in (line.split() for line in lines[section("Elements")]):
    head = 3 + int(words[2])
    own = [numbers[node] for node in words[head:]]
    elements.append(words[:head] + (turned(own, CORNERS[words[1]]) if words[1] in CORNERS else own))

for name, rows in ("Nodes", [[numbers[node[0]]] + node[1:] for node in nodes]), ("Elements", elements):
    rng.shuffle(rows)
    lines[section(name)] = map(" ".join, rows)
print("\n".join(lines))
