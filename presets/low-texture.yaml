# As ideal, in the bare hall.
version: 1
base: ideal
world: {clutter: false}
